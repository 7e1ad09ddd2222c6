/* What the hosts of all releases share. Each is built against its own release's relaykit.h. */

#ifndef RELEASED_HOST_H
#define RELEASED_HOST_H

#include <relaykit.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SECOND INT64_C(1000000000)

static rk_error error;

static void
check_at(int holds, const char* what, int line)
{
    if (!holds)
    {
        fprintf(stderr, "line %d: %s (last message: %s)\n", line, what, error.message);
        exit(1);
    }
}

#define CHECK(condition) check_at(condition, #condition, __LINE__)
#define OK(call) CHECK((call) == RK_OK)

static void* blocks[128];
static size_t block_count;

/* On the heap, where Valgrind sees the library go past the end. */
static void*
sized(size_t size, size_t count)
{
    char* block = calloc(count, size);
    CHECK(block && block_count < sizeof blocks / sizeof *blocks);
    for (size_t index = 0; index < count; index++)
    {
        memcpy(block + index * size, &size, sizeof size);
    }
    return blocks[block_count++] = block;
}

#define NEW(type, name, count) type* name = sized(sizeof(type), count)

static void
free_blocks(void)
{
    while (block_count > 0)
    {
        free(blocks[--block_count]);
    }
}

#endif
