// Bakes a level with Recast, as one tile, and answers queries on it with Detour.
//
// Each line of input is a command, and gets one line of numbers. Points have z up.
//   level N X Y Z ...   N triangles                       -> nothing
//   winding N           1 takes a face either way up      -> nothing
//   bake CELL           bakes them                        -> processor seconds, polygons
//   points N            N seeded points on the navmesh    -> X Y Z ...
//   routes N FROM TO ...                                  -> for each: length from above (-1 if none), seconds

#include <DetourNavMeshBuilder.h>
#include <DetourNavMeshQuery.h>
#include <Recast.h>

#include <array>
#include <chrono>
#include <cmath>
#include <ctime>
#include <iostream>
#include <memory>
#include <numeric>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

using Point = std::array<float, 3>;

constexpr float RADIUS = 0.3f, HEIGHT = 1.8f, CLIMB = 0.4f, SLOPE = 45.0f, SNAP = 0.5f;
constexpr int MOST_POLYGONS = 4096;

static void require(bool holds, const char* what) {
    if (!holds) throw std::runtime_error(std::string("Recast failed to ") + what);
}

static Point readPoint() {
    float x = 0, y = 0, z = 0;
    std::cin >> x >> y >> z;
    return {x, z, -y};
}

// The settings that are not the agent's are RecastDemo's defaults.
static std::unique_ptr<dtNavMesh> bake(const std::vector<Point>& corners, float cell, bool ignoresWinding,
                                       int& polygonCount) {
    const float layer = cell / 2;
    const int height = std::lround(HEIGHT / layer), climb = std::lround(CLIMB / layer);
    const int cornerCount = corners.size(), triangleCount = cornerCount / 3;
    const float* vertices = corners[0].data();
    std::vector<int> triangles(cornerCount);
    std::iota(triangles.begin(), triangles.end(), 0);
    Point low, high;
    int width = 0, depth = 0;
    rcCalcBounds(vertices, cornerCount, low.data(), high.data());
    rcCalcGridSize(low.data(), high.data(), cell, &width, &depth);
    high[1] += HEIGHT;

    rcContext context(false);
    std::unique_ptr<rcHeightfield, void (*)(rcHeightfield*)> solid(rcAllocHeightfield(), rcFreeHeightField);
    require(rcCreateHeightfield(&context, *solid, width, depth, low.data(), high.data(), cell, layer), "allocate");
    std::vector<unsigned char> areas(triangleCount);
    rcMarkWalkableTriangles(&context, SLOPE, vertices, cornerCount, triangles.data(), triangleCount, areas.data());
    if (ignoresWinding) {
        for (int first = 0; first < cornerCount; first += 3) std::swap(triangles[first], triangles[first + 1]);
        rcMarkWalkableTriangles(&context, SLOPE, vertices, cornerCount, triangles.data(), triangleCount, areas.data());
    }
    require(rcRasterizeTriangles(&context, vertices, areas.data(), triangleCount, *solid, climb), "rasterize");
    rcFilterLowHangingWalkableObstacles(&context, climb, *solid);
    rcFilterLedgeSpans(&context, height, climb, *solid);
    rcFilterWalkableLowHeightSpans(&context, height, *solid);

    std::unique_ptr<rcCompactHeightfield, void (*)(rcCompactHeightfield*)> open(rcAllocCompactHeightfield(),
                                                                                rcFreeCompactHeightfield);
    require(rcBuildCompactHeightfield(&context, height, climb, *solid, *open), "compact");
    require(rcErodeWalkableArea(&context, std::ceil(RADIUS / cell - 1e-3f), *open), "erode");
    require(rcBuildDistanceField(&context, *open) && rcBuildRegions(&context, *open, 0, 8 * 8, 20 * 20), "partition");
    std::unique_ptr<rcContourSet, void (*)(rcContourSet*)> contours(rcAllocContourSet(), rcFreeContourSet);
    require(rcBuildContours(&context, *open, 1.3f, 12 / cell, *contours), "trace contours");
    std::unique_ptr<rcPolyMesh, void (*)(rcPolyMesh*)> mesh(rcAllocPolyMesh(), rcFreePolyMesh);
    require(rcBuildPolyMesh(&context, *contours, 6, *mesh), "make polygons");
    std::unique_ptr<rcPolyMeshDetail, void (*)(rcPolyMeshDetail*)> detail(rcAllocPolyMeshDetail(),
                                                                          rcFreePolyMeshDetail);
    require(rcBuildPolyMeshDetail(&context, *mesh, *open, 6 * cell, layer, *detail), "make the detail mesh");
    std::fill_n(mesh->flags, mesh->npolys, 1);
    polygonCount = mesh->npolys;

    dtNavMeshCreateParams tile{};
    tile.verts = mesh->verts, tile.vertCount = mesh->nverts;
    tile.polys = mesh->polys, tile.polyCount = mesh->npolys, tile.nvp = mesh->nvp;
    tile.polyAreas = mesh->areas, tile.polyFlags = mesh->flags;
    tile.detailMeshes = detail->meshes;
    tile.detailVerts = detail->verts, tile.detailVertsCount = detail->nverts;
    tile.detailTris = detail->tris, tile.detailTriCount = detail->ntris;
    tile.walkableHeight = HEIGHT, tile.walkableRadius = RADIUS, tile.walkableClimb = CLIMB;
    tile.cs = cell, tile.ch = layer, tile.buildBvTree = true;
    rcVcopy(tile.bmin, mesh->bmin);
    rcVcopy(tile.bmax, mesh->bmax);
    unsigned char* data = nullptr;
    int size = 0;
    require(dtCreateNavMeshData(&tile, &data, &size), "make a navmesh");
    auto navMesh = std::make_unique<dtNavMesh>();
    require(dtStatusSucceed(navMesh->init(data, size, DT_TILE_FREE_DATA)), "load its navmesh");
    return navMesh;
}

static void printRoute(const dtNavMeshQuery& search, Point from, Point to) {
    static std::vector<dtPolyRef> corridor(MOST_POLYGONS);
    static std::vector<Point> path(MOST_POLYGONS);
    const Point extents{SNAP, SNAP, SNAP};
    const dtQueryFilter filter;
    dtPolyRef first = 0, last = 0;
    Point start, goal;
    int polygons = 0, points = 0;

    const auto began = std::chrono::steady_clock::now();
    search.findNearestPoly(from.data(), extents.data(), &filter, &first, start.data());
    search.findNearestPoly(to.data(), extents.data(), &filter, &last, goal.data());
    if (first && last) {
        search.findPath(first, last, start.data(), goal.data(), &filter, corridor.data(), &polygons, MOST_POLYGONS);
    }
    const bool isFound = polygons > 0 && corridor[polygons - 1] == last;
    if (isFound) {
        search.findStraightPath(start.data(), goal.data(), corridor.data(), polygons, path[0].data(), nullptr, nullptr,
                                &points, MOST_POLYGONS);
    }
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - began;

    double length = 0;
    for (int end = 1; end < points; end++) {
        length += std::hypot(path[end][0] - path[end - 1][0], path[end][2] - path[end - 1][2]);
    }
    std::cout << (isFound ? length : -1) << ' ' << seconds.count() << ' ';
}

static void printRandomPoint(const dtNavMeshQuery& search) {
    static std::mt19937 random(1);
    const dtQueryFilter filter;
    dtPolyRef polygon = 0;
    Point point;
    const auto roll = [] { return (random() >> 8) / float(1 << 24); };
    require(dtStatusSucceed(search.findRandomPoint(&filter, roll, &polygon, point.data())), "find any ground");
    std::cout << point[0] << ' ' << -point[2] << ' ' << point[1] << ' ';
}

int main() try {
    std::ios::sync_with_stdio(false);
    std::cout.precision(9);
    std::vector<Point> corners;
    std::unique_ptr<dtNavMesh> navMesh;
    dtNavMeshQuery search;
    double number = 0;
    bool ignoresWinding = false;
    for (std::string command; std::cin >> command >> number; std::cout << std::endl) {
        if (command == "level") {
            corners.resize(3 * size_t(number));
            for (Point& corner : corners) corner = readPoint();
        } else if (command == "winding") {
            ignoresWinding = number > 0;
        } else if (command == "bake") {
            int polygons = 0;
            const std::clock_t began = std::clock();
            navMesh = bake(corners, number, ignoresWinding, polygons);
            std::cout << double(std::clock() - began) / CLOCKS_PER_SEC << ' ' << polygons;
            require(dtStatusSucceed(search.init(navMesh.get(), std::min(polygons + 64, 0xffff))), "start a query");
        } else {
            for (int index = 0; index < number; index++) {
                if (command == "points") {
                    printRandomPoint(search);
                } else {
                    const Point from = readPoint();
                    printRoute(search, from, readPoint());
                }
            }
        }
    }
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
