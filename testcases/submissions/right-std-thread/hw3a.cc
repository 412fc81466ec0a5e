// Right: the assignment's blocked Floyd-Warshall, with each phase shared among std::threads.
#include <algorithm>
#include <atomic>
#include <fstream>
#include <thread>
#include <vector>

constexpr int NO_PATH = (1 << 30) - 1;
constexpr int B = 64;

struct Block {
    int cell[B][B];
};

// Phase 1: the block feeds itself, so k must be the outer loop.
void close_pivot(Block& p) {
    for (int k = 0; k < B; k++)
        for (int i = 0; i < B; i++)
            for (int j = 0; j < B; j++) p.cell[i][j] = std::min(p.cell[i][j], p.cell[i][k] + p.cell[k][j]);
}

// Phases 2 and 3. Once the pivot is closed any order will do, so a row can stay in registers.
void relax(Block& target, const Block& left, const Block& right) {
    for (int i = 0; i < B; i++) {
        int row[B];
        std::copy_n(target.cell[i], B, row);
        for (int k = 0; k < B; k++)
            for (int j = 0; j < B; j++) row[j] = std::min(row[j], left.cell[i][k] + right.cell[k][j]);
        std::copy_n(row, B, target.cell[i]);
    }
}

// Calls task(i) for every i below count except one, and returns when all are done.
template <typename Task>
void in_parallel(int count, int except, Task task) {
    std::atomic<int> next(0);
    std::vector<std::thread> threads(std::min<int>(count, std::max(1u, std::thread::hardware_concurrency())));
    for (auto& thread : threads)
        thread = std::thread([&] {
            for (int i; (i = next++) < count;)
                if (i != except) task(i);
        });
    for (auto& thread : threads) thread.join();
}

int main(int argc, char** argv) {
    if (argc != 3) return 2;
    std::ifstream input(argv[1], std::ios::binary);
    int header[2], edge[3];
    if (!input.read(reinterpret_cast<char*>(header), sizeof header)) return 1;
    const int V = header[0], n = (V + B - 1) / B;  // the last block is padded with isolated vertices

    Block empty;
    for (auto& row : empty.cell) std::fill_n(row, B, NO_PATH);
    std::vector<std::vector<Block>> d(n, std::vector<Block>(n, empty));
    auto at = [&](int i, int j) -> int& { return d[i / B][j / B].cell[i % B][j % B]; };
    for (int i = 0; i < V; i++) at(i, i) = 0;
    while (input.read(reinterpret_cast<char*>(edge), sizeof edge)) at(edge[0], edge[1]) = edge[2];

    for (int k = 0; k < n; k++) {
        close_pivot(d[k][k]);
        in_parallel(n, k, [&](int other) {
            relax(d[k][other], d[k][k], d[k][other]);
            relax(d[other][k], d[other][k], d[k][k]);
        });
        in_parallel(n, k, [&](int i) {
            for (int j = 0; j < n; j++)
                if (j != k) relax(d[i][j], d[i][k], d[k][j]);
        });
    }

    std::ofstream output(argv[2], std::ios::binary);
    for (int i = 0; i < V; i++)
        for (int j = 0; j < V; j += B)
            output.write(reinterpret_cast<char*>(&at(i, j)), std::min(B, V - j) * sizeof(int));
    return output.flush() ? 0 : 1;
}
