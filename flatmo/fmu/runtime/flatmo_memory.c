/* An instance's memory: a stack for temporary values, and blocks that last until it is reset. */
#include <stdlib.h>
#include <string.h>

#include "flatmo.h"

#define CHUNK_BYTES ((size_t)1 << 18)
#define CALL_DEPTH 2000

struct fm_chunk {
    struct fm_chunk *next;
    size_t capacity;
    fm_value data[];
};

struct fm_block {
    struct fm_block *next, **link;
    fm_value data[];
};

/* Chunks are kept for the next use, so a run stops allocating once it has met its largest need. */
void *fm_temporary(fm_instance *m, size_t bytes) {
    fm_frame *frame = &m->frame;
    size_t count = bytes / sizeof(fm_value) + 1;
    if (!frame->chunk || frame->used + count > frame->chunk->capacity) {
        struct fm_chunk **next = frame->chunk ? &frame->chunk->next : &m->chunks;
        if (!*next || (*next)->capacity < count) {
            size_t capacity = count + CHUNK_BYTES / sizeof(fm_value);
            struct fm_chunk *chunk = fm_allocate(m, 1, sizeof *chunk + capacity * sizeof(fm_value));
            chunk->capacity = capacity;
            chunk->next = *next;
            *next = chunk;
        }
        frame->chunk = *next;
        frame->used = 0;
    }
    frame->used += count;
    return frame->chunk->data + frame->used - count;
}

void fm_release(fm_instance *m, const fm_frame *frame) {
    if (m->frame.kept == frame->kept) {
        m->frame.chunk = frame->chunk;
        m->frame.used = frame->used;
    }
}

fm_frame fm_enter(fm_instance *m) {
    fm_frame frame = m->frame;
    if (++m->frame.depth > CALL_DEPTH) fm_fail(m, "calls are nested more than %d deep", CALL_DEPTH);
    return frame;
}

void fm_leave(fm_instance *m, const fm_frame *frame, int returns_memory) {
    m->frame.kept = frame->kept;
    m->frame.site = frame->site;
    m->frame.depth = frame->depth;
    if (!returns_memory) fm_release(m, frame);
}

void *fm_grow(fm_instance *m, void *memory, size_t count, size_t size) {
    struct fm_block *old = memory ? (struct fm_block *)((char *)memory - offsetof(struct fm_block, data)) : NULL;
    struct fm_block *block = NULL;
    if (!size || count < ((size_t)-1 / 2) / size) block = realloc(old, sizeof *block + count * size);
    if (!block) fm_fail(m, "there is not enough memory");
    if (!memory) {
        block->next = m->blocks;
        block->link = &m->blocks;
    }
    *block->link = block;
    if (block->next) block->next->link = &block->next;
    return block->data;
}

void *fm_allocate(fm_instance *m, size_t count, size_t size) {
    return memset(fm_grow(m, NULL, count, size), 0, count * size);
}

void fm_free_all(fm_instance *m) {
    while (m->blocks) {
        struct fm_block *block = m->blocks;
        m->blocks = block->next;
        free(block);
    }
}

void fm_set_string(fm_instance *m, int slot, const char *text) {
    if (!m->strings[slot] || strcmp(m->strings[slot], text)) {
        size_t bytes = strlen(text) + 1;
        /* The text may be a part of the old value. */
        const char *copy = memcpy(fm_temporary(m, bytes), text, bytes);
        m->strings[slot] = memcpy(fm_grow(m, m->strings[slot], bytes, 1), copy, bytes);
    }
}

void fm_drop_object(fm_instance *m, int slot) {
    void *object = m->objects[slot];
    m->objects[slot] = NULL;
    if (object && m->model->destructors[slot]) m->model->destructors[slot](m, object);
}
