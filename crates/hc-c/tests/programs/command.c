/* A little `hc`, to compare with the real one: from standard input to standard output, with the
 * library's status as its own. */
#include "check.h"

static char input[1 << 20], output[2 << 20];

static int set_shape(hc_options *options, char *list) {
    uint64_t shape[8];
    size_t axes = 0;
    for (char *axis = strtok(list, ","); axis; axis = strtok(NULL, ",")) shape[axes++] = atoll(axis);
    return hc_options_set_shape(options, shape, axes);
}

int main(int count, char **arguments) {
    hc_options *options = hc_options_new();
    for (int index = 2; index < count; index++) {
        const char *flag = arguments[index];
        if (!strcmp(flag, "--level")) OK(hc_options_set_level(options, atoi(arguments[++index])));
        else if (!strcmp(flag, "--dtype")) OK(hc_options_set_dtype(options, arguments[++index]));
        else if (!strcmp(flag, "--shape")) OK(set_shape(options, arguments[++index]));
        else if (!strcmp(flag, "--small-blocks")) OK(hc_options_set_small_blocks(options, 1));
        else if (!strcmp(flag, "--repeats")) OK(hc_options_set_repeats(options, 1));
        else if (!strcmp(flag, "--no-repeats")) OK(hc_options_set_repeats(options, 0));
        else CHECK(!"a known flag");
    }
    size_t length = fread(input, 1, sizeof input, stdin), written;
    int status = strcmp(arguments[1], "compress")
                     ? hc_decompress(input, length, output, sizeof output, &written)
                     : hc_compress(input, length, output, sizeof output, &written, options);
    CHECK(feof(stdin) && fwrite(output, 1, written, stdout) == written);
    hc_options_free(options);
    return status;
}
