/* SPDX-License-Identifier: MIT */
#include "cli/input/paste.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO_BYTES struct bytes input = { 0 };

	require(bytes_set(&input, data, size) == 0);
	for (unsigned option = 0; option <= GEOLOC_OPTION; option += GEOLOC_OPTION) {
		struct pasted pasted = { .option = option };

		require(paste_read(&pasted, &input) == 0 ? pasted.payload.size <= 2 * size
							 : *pasted.fault);
		bytes_clear(&pasted.payload);
	}
	return 0;
}
