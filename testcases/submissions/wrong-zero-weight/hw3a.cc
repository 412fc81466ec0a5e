// Wrong: an adjacency matrix in which 0 means "no edge" loses the edges of weight 0.
#include <algorithm>
#include <fstream>
#include <vector>

int main(int, char** argv) {
    std::ifstream in(argv[1], std::ios::binary);
    struct { int V, E; } size;
    struct { int src, dst, weight; } edge;
    in.read((char*)&size, sizeof size);
    std::vector<std::vector<int>> d(size.V, std::vector<int>(size.V));
    while (in.read((char*)&edge, sizeof edge)) d[edge.src][edge.dst] = edge.weight;
    for (int i = 0; i < size.V; i++) {
        std::replace(d[i].begin(), d[i].end(), 0, 1073741823);  // the fault
        d[i][i] = 0;
    }

    for (int k = 0; k < size.V; k++)
        for (auto& row : d)
            for (int j = 0; j < size.V; j++) row[j] = std::min(row[j], row[k] + d[k][j]);

    std::ofstream out(argv[2], std::ios::binary);
    for (auto& row : d) out.write((char*)row.data(), 4 * size.V);
}
