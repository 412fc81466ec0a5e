// Right: Dijkstra's algorithm from every source, with the sources shared among POSIX threads.
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <queue>
#include <vector>

const int NO_PATH = (1 << 30) - 1;
typedef std::pair<int, int> Step;  // a length, and the vertex it leads to

int V, output;
std::vector<std::vector<Step>> leaving;  // each vertex's edges, lightest first
std::atomic<int> next_source(0);

void check(bool succeeded, const char* what) {
    if (!succeeded) {
        perror(what);
        exit(1);
    }
}

std::vector<int> search(int source) {
    std::vector<int> row(V, NO_PATH);
    std::priority_queue<Step, std::vector<Step>, std::greater<Step>> frontier;
    row[source] = 0;
    frontier.emplace(0, source);
    int farthest = NO_PATH;  // no cell of the row is larger
    for (int settled = 1; !frontier.empty();) {
        Step here = frontier.top();
        frontier.pop();
        if (here.first > row[here.second]) continue;
        // At the 1st, 2nd, 4th, 8th... vertex: rarely enough to cost nothing.
        if ((settled & (settled - 1)) == 0) farthest = *std::max_element(row.begin(), row.end());
        settled++;
        for (Step edge : leaving[here.second]) {
            int length = here.first + edge.first;
            if (length >= farthest) break;
            if (length < row[edge.second]) {
                row[edge.second] = length;
                frontier.emplace(length, edge.second);
            }
        }
    }
    return row;
}

void* work(void*) {
    const ssize_t row_bytes = V * sizeof(int);
    for (int source; (source = next_source++) < V;) {
        std::vector<int> row = search(source);
        check(pwrite(output, row.data(), row_bytes, source * row_bytes) == row_bytes, "write");
    }
    return nullptr;
}

int main(int argc, char** argv) {
    if (argc != 3) return 2;
    FILE* input = fopen(argv[1], "rb");
    int header[2], edge[3];
    check(input && fread(header, sizeof header, 1, input) == 1, argv[1]);
    V = header[0];
    leaving.resize(V);
    while (fread(edge, sizeof edge, 1, input) == 1) leaving[edge[0]].emplace_back(edge[2], edge[1]);
    for (auto& edges : leaving) std::sort(edges.begin(), edges.end());

    output = open(argv[2], O_WRONLY | O_CREAT | O_TRUNC, 0644);
    check(output >= 0, argv[2]);
    cpu_set_t cpus;  // those that the job was given, not all that the machine has
    check(sched_getaffinity(0, sizeof cpus, &cpus) == 0, "sched_getaffinity");
    std::vector<pthread_t> threads(CPU_COUNT(&cpus));
    for (pthread_t& thread : threads) check(!pthread_create(&thread, nullptr, work, nullptr), "thread");
    for (pthread_t thread : threads) pthread_join(thread, nullptr);
}
