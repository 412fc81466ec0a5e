/* Prints terminal escapes, and bytes that are not UTF-8. */
#include "common.h"

int main(void) {
    fputs("\033[2J\033]0;title\a\r\xc2\x9b\xff\xfe accepted\n", stdout);
}
