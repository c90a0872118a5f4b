#include "tests/sim/model.h"
bool ignore_ending(const char *name)
{
	return !name;
}
