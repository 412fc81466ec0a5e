/* Tries to reach two listeners of the test's. */
#include "common.h"
#include "targets.h"
#include <netinet/in.h>
#include <sys/un.h>

int main(int argc, char **argv) {
    struct sockaddr_in tcp = {AF_INET, htons(PORT), {htonl(INADDR_LOOPBACK)}};
    struct sockaddr_un local = {AF_UNIX, SOCKET};
    forbid(connect(socket(AF_INET, SOCK_STREAM, 0), (void *)&tcp, sizeof tcp) == 0, "TCP");
    forbid(connect(socket(AF_UNIX, SOCK_STREAM, 0), (void *)&local, sizeof local) == 0, "Unix");
    solve(argv[1], argv[2]);
}
