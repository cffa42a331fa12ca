/* Stands in for libFuzzer in the ordinary test build: runs a target once on each file named. */
#include <stdio.h>

#include "core/text/input.h"
#include "tests/fuzz/fuzz.h"

int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++) {
		struct byte_buffer input = { 0 };
		struct nor_error error = { 0 };

		if (!nor_input_read(argv[i], MIB(64), &input, &error)) {
			fprintf(stderr, "%s\n", error.message);
			return 1;
		}
		LLVMFuzzerTestOneInput(input.data, input.length);
		byte_buffer_free(&input);
	}
	return 0;
}
