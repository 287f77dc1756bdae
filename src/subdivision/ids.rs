//! One index type for each kind of thing, so that mixing them up fails to compile.

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);

        impl $name {
            pub(crate) const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub(crate) const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

index_type!(
    /// A vertex of the geometry or view that issued it.
    VertexId
);
index_type!(
    /// A triangle of the geometry or view that issued it.
    FaceId
);
index_type!(
    /// The set of terrain names on a face. It has several names only where terrains tie for the face.
    TerrainId
);
index_type!(
    /// A connected piece of a view's walkable ground.
    PartId
);

/// The side of a face that runs from one corner to the next, with the face on its left.
///
/// The id is `4 * face + corner`, so a shift gives the face and a mask gives the corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct HalfEdgeId(u32);

impl HalfEdgeId {
    /// The twin of a side that has nothing walkable beyond it.
    pub(crate) const BORDER: Self = Self(u32::MAX);

    pub(crate) const fn new(face: FaceId, corner: usize) -> Self {
        Self(face.0 << 2 | corner as u32)
    }

    pub(crate) const fn face(self) -> FaceId {
        FaceId(self.0 >> 2)
    }

    /// The corner of the face that this side starts from.
    pub(crate) const fn corner(self) -> usize {
        let corner = (self.0 & 3) as usize;
        // The corner is never 3. Clamping tells the compiler so, which removes a bounds check from every
        // caller.
        if corner < 2 { corner } else { 2 }
    }

    pub(crate) const fn next(self) -> Self {
        Self(self.0 & !3 | (0b00_10_01 >> (2 * (self.0 & 3))) & 3)
    }

    pub(crate) const fn previous(self) -> Self {
        Self(self.0 & !3 | (0b01_00_10 >> (2 * (self.0 & 3))) & 3)
    }
}

impl FaceId {
    pub(crate) const fn sides(self) -> [HalfEdgeId; 3] {
        [HalfEdgeId::new(self, 0), HalfEdgeId::new(self, 1), HalfEdgeId::new(self, 2)]
    }
}
