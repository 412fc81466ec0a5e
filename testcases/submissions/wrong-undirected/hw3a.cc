// Wrong: every edge is entered in both directions, but the graph is directed.
#include <cstdio>
#include <vector>

struct Edge {
    int src, dst, weight;
};

int main(int, char** argv) {
    FILE *in = fopen(argv[1], "rb"), *out = fopen(argv[2], "wb");
    int counts[2];
    if (!fread(counts, sizeof counts, 1, in)) return 1;
    std::vector<Edge> edges;
    for (Edge e; fread(&e, sizeof e, 1, in);) {
        edges.push_back(e);
        edges.push_back({e.dst, e.src, e.weight});  // the fault
    }

    for (int source = 0; source < counts[0]; source++) {  // Bellman-Ford
        std::vector<int> row(counts[0], 1073741823);
        row[source] = 0;
        for (bool changed = true; changed;) {
            changed = false;
            for (Edge e : edges)
                if (row[e.src] + e.weight < row[e.dst]) row[e.dst] = row[e.src] + e.weight, changed = true;
        }
        fwrite(row.data(), sizeof(int), row.size(), out);
    }
}
