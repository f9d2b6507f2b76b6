// A runner for DPDK's rte_fib and rte_fib6. The script beside it builds it.
//
// Each table gets the narrowest next hops that it fits, the vector lookup where the
// processor has AVX-512, and huge pages. Hops are numbered densely, and the timed
// lookups end at that number.
//
// It takes updates only with the argument --updates, since the checker refutes those of
// DPDK 22.11. A table that is built in order, as here, is right.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <rte_eal.h>
#include <rte_fib.h>
#include <rte_fib6.h>
#include <rte_log.h>
#include <rte_malloc.h>

enum { IPV4, IPV6, FAMILIES };
enum { NO_ROUTE = 0, BATCH = 4096, FIRST_LEVEL_BITS = 24, FEWEST_GROUPS = 64 };
static const size_t HUGE_PAGE = 2 << 20, FIRST_HEAP = 256 << 20, LARGEST_HEAP = 8UL << 30;

struct change {
	uint8_t address[16], family, length, deletes;
	uint32_t hop, code;
};

struct changes {
	struct change *at;
	size_t count, next;
};

static struct changes routes, updates, addresses;
static uint32_t *hops; // sorted; code c stands for hops[c - 1]
static size_t hop_count;

static struct rte_fib *fib4;
static struct rte_fib6 *fib6;
static int heap_socket;
// A next hop takes 1 << width bytes. Tables of IPv6 start at two.
static const int NARROWEST[FAMILIES] = {RTE_FIB_DIR24_8_1B, RTE_FIB6_TRIE_2B};
static int width[FAMILIES];
static struct { size_t routes, groups, fewest_groups; } room[FAMILIES];

static uint32_t *queries4;
static uint8_t (*queries6)[16];
static size_t batch = BATCH;
static bool wants_netip, takes_updates;

static uint32_t number4(const uint8_t *address) {
	return (uint32_t)address[0] << 24 | address[1] << 16 | address[2] << 8 | address[3];
}

// read_lines takes "ADDRESS", "PREFIX HOP", "add PREFIX HOP" and "delete PREFIX".
static void read_lines(const char *path, struct changes *list) {
	FILE *file = fopen(path, "r");
	char line[128], text[64];
	for (list->count = list->next = 0; fgets(line, sizeof line, file); list->count++) {
		if (!(list->count & (list->count - 1)))
			list->at = realloc(list->at, (2 * list->count + 1) * sizeof *list->at);
		struct change *c = &list->at[list->count];
		*c = (struct change){.deletes = !strncmp(line, "delete ", 7)};
		char *rest = c->deletes || !strncmp(line, "add ", 4) ? strchr(line, ' ') + 1 : line;
		sscanf(rest, "%63[^/\n]/%hhu %u", text, &c->length, &c->hop);
		c->family = strchr(text, ':') ? IPV6 : IPV4;
		inet_pton(c->family == IPV6 ? AF_INET6 : AF_INET, text, c->address);
	}
	fclose(file);
}

static int by_value(const void *a, const void *b) {
	return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

static struct change *nth_change(size_t i) { return i < routes.count ? &routes.at[i] : &updates.at[i - routes.count]; }

// plan numbers the hops, and bounds the room that the routes and the updates need.
static void plan(void) {
	size_t all = routes.count + updates.count;
	hops = realloc(hops, all * sizeof *hops);
	for (size_t i = 0; i < all; i++)
		hops[i] = nth_change(i)->hop;
	qsort(hops, all, sizeof *hops, by_value);
	hop_count = 1;
	for (size_t i = 1; i < all; i++)
		if (hops[i] != hops[hop_count - 1])
			hops[hop_count++] = hops[i];
	memset(room, 0, sizeof room);
	const struct change *last = NULL;
	for (size_t i = 0; i < all; i++) {
		struct change *c = nth_change(i);
		c->code = (uint32_t *)bsearch(&c->hop, hops, hop_count, sizeof *hops, by_value) - hops + 1;
		room[c->family].routes += !c->deletes;
		if (c->deletes || c->length <= FIRST_LEVEL_BITS)
			continue;
		room[c->family].groups += (c->length - FIRST_LEVEL_BITS + 7) / 8;
		// The routes are in order, so one that ends in another group than the last needs a new one.
		room[c->family].fewest_groups += i < routes.count && (!last || memcmp(c->address, last->address, (c->length - 1) / 8));
		last = c;
	}
	hops = realloc(hops, hop_count * sizeof *hops);
}

static bool apply(const struct change *c) {
	if (c->family == IPV4 && !fib4 || c->family == IPV6 && !fib6)
		return c->deletes;
	int status;
	if (c->family == IPV4)
		status = c->deletes ? rte_fib_delete(fib4, number4(c->address), c->length) : rte_fib_add(fib4, number4(c->address), c->length, c->code);
	else
		status = c->deletes ? rte_fib6_delete(fib6, c->address, c->length) : rte_fib6_add(fib6, c->address, c->length, c->code);
	return status == 0 || c->deletes && status == -ENOENT;
}

static size_t heap_size; // of its largest part

static size_t room_needed(void) {
	const size_t each_route = 512, each_group = 1024;
	return FIRST_HEAP + each_route * (room[IPV4].routes + room[IPV6].routes) + each_group * (room[IPV4].groups + room[IPV6].groups);
}

// grow_heap gives DPDK transparent huge pages, as direct has. Those need no privileges.
static bool grow_heap(void) {
	static size_t size = FIRST_HEAP;
	// An attempt that runs out of room would leave memory touched for nothing.
	size = RTE_MAX(size, RTE_ALIGN(room_needed(), HUGE_PAGE));
	char *heap = mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (heap == MAP_FAILED || size > LARGEST_HEAP)
		return false;
	heap = RTE_PTR_ALIGN(heap, HUGE_PAGE);
	if (madvise(heap, size, MADV_HUGEPAGE))
		perror("going on without huge pages");
	if (rte_malloc_heap_memory_add("tables", heap, size, NULL, 0, HUGE_PAGE))
		return false;
	// DPDK has just zeroed it all. Only what a table touches should count as its memory.
	madvise(heap + HUGE_PAGE, size - 2 * HUGE_PAGE, MADV_DONTNEED);
	heap_size = size;
	size *= 2;
	return true;
}

// One bit of a next hop marks a group of a further level.
static uint64_t greatest_hop(int family) { return (1ULL << ((8 << width[family]) - 1)) - 1; }

// create makes a family's empty table anew.
static bool create(int family) {
	uint64_t greatest = greatest_hop(family);
	uint32_t groups = RTE_MIN(room[family].groups + FEWEST_GROUPS, greatest);
	int most_routes = room[family].routes + 1;
	if (family == IPV4) {
		rte_fib_free(fib4);
		struct rte_fib_conf conf = {RTE_FIB_DIR24_8, NO_ROUTE, most_routes, .dir24_8 = {width[IPV4], groups}};
		for (fib4 = NULL; room[IPV4].routes && !(fib4 = rte_fib_create("ipv4", heap_socket, &conf));)
			if (!grow_heap())
				return false;
		if (fib4)
			rte_fib_select_lookup(fib4, RTE_FIB_LOOKUP_DEFAULT);
	} else {
		rte_fib6_free(fib6);
		struct rte_fib6_conf conf = {RTE_FIB6_TRIE, NO_ROUTE, most_routes, .trie = {width[IPV6], groups}};
		for (fib6 = NULL; room[IPV6].routes && !(fib6 = rte_fib6_create("ipv6", heap_socket, &conf));)
			if (!grow_heap())
				return false;
		if (fib6)
			rte_fib6_select_lookup(fib6, RTE_FIB6_LOOKUP_DEFAULT);
	}
	return true;
}

static bool apply_all(const struct changes *list, int family) {
	for (size_t i = 0; i < list->count; i++)
		if (list->at[i].family == family && !apply(&list->at[i]))
			return false;
	return true;
}

static bool build(int family) { return create(family) && apply_all(&routes, family); }

// fit builds each table with the narrowest next hops that hold the routes, and any updates too.
static bool fit(void) {
	plan();
	if (room_needed() > heap_size + FIRST_HEAP / 4 && !grow_heap())
		return false;
	for (int family = IPV4; family < FAMILIES; family++) {
		width[family] = NARROWEST[family];
		while (RTE_MAX(hop_count, room[family].fewest_groups) > greatest_hop(family))
			width[family]++;
		while (!build(family) || !apply_all(&updates, family))
			if (++width[family] > RTE_FIB_DIR24_8_4B)
				return false;
		if (updates.count > 0)
			build(family);
	}
	return true;
}

static void pack_queries(void) {
	queries4 = realloc(queries4, addresses.count * sizeof *queries4 + 1);
	queries6 = realloc(queries6, addresses.count * sizeof *queries6 + 1);
	for (size_t i = 0; i < addresses.count; i++) {
		queries4[i] = number4(addresses.at[i].address);
		memcpy(queries6[i], addresses.at[i].address, sizeof *queries6);
	}
}

static uint64_t codes[BATCH];

// look_up answers n queries of one family, from the first on.
static void look_up(int family, size_t first, size_t n) {
	if (family == IPV4 && fib4)
		rte_fib_lookup_bulk(fib4, &queries4[first], codes, n);
	else if (family == IPV6 && fib6)
		rte_fib6_lookup_bulk(fib6, &queries6[first], codes, n);
	else
		memset(codes, NO_ROUTE, n * sizeof *codes);
}

static void answer(const char *path) {
	FILE *file = fopen(path, "w");
	for (size_t first = 0, n; first < addresses.count; first += n) {
		int family = addresses.at[first].family;
		for (n = 1; n < batch && first + n < addresses.count && addresses.at[first + n].family == family;)
			n++;
		look_up(family, first, n);
		for (size_t i = 0; i < n; i++)
			fprintf(file, codes[i] == NO_ROUTE ? "\n" : "%u\n", codes[i] == NO_ROUTE ? 0 : hops[codes[i] - 1]);
	}
	fclose(file);
}

// repeat relies on a workload's addresses being of one family.
static void repeat(size_t left) {
	int family = addresses.at[0].family;
	for (size_t n; left > 0; left -= n) {
		n = RTE_MIN(RTE_MIN(left, batch), addresses.count - addresses.next);
		look_up(family, addresses.next, n);
		addresses.next = addresses.next + n < addresses.count ? addresses.next + n : 0;
	}
}

static const char *serve(const char *verb, const char *argument) {
	bool ok = true;
	if (!strcmp(verb, "load")) {
		updates.count = 0;
		read_lines(argument, &routes);
		ok = fit();
	} else if (!strcmp(verb, "calls")) {
		batch = strcmp(argument, "single") ? BATCH : 1;
		wants_netip = !strcmp(argument, "batch"); // which only Go has
	} else if (!strcmp(verb, "queries") && !wants_netip) {
		read_lines(argument, &addresses);
		pack_queries();
	} else if (!strcmp(verb, "answer")) {
		answer(argument);
	} else if (!strcmp(verb, "repeat")) {
		repeat(atol(argument));
	} else if (!strcmp(verb, "changes") && takes_updates) {
		read_lines(argument, &updates);
		ok = fit();
	} else if (!strcmp(verb, "update")) {
		for (long n = atol(argument); n > 0 && ok; n--, updates.next = (updates.next + 1) % updates.count)
			ok = apply(&updates.at[updates.next]);
	} else if (!strcmp(verb, "build")) {
		for (long n = atol(argument); n > 0 && ok; n--)
			ok = build(IPV4) && build(IPV6);
	} else {
		return "unsupported";
	}
	return ok ? "ok" : "error DPDK refuses a route, though there is room for it";
}

static bool start(void) {
	char *arguments[] = {"runner", "--no-huge", "--no-pci", "--no-telemetry", "--no-shconf", "-m", "64",
			     "--log-level=*:1", "--force-max-simd-bitwidth=512"};
	cpu_set_t anywhere;
	sched_getaffinity(0, sizeof anywhere, &anywhere);
	rte_openlog_stream(stderr);
	if (rte_eal_init(RTE_DIM(arguments), arguments) < 0)
		return false;
	sched_setaffinity(0, sizeof anywhere, &anywhere); // its rivals are not pinned either
	if (rte_malloc_heap_create("tables"))
		return false;
	heap_socket = rte_malloc_heap_get_socket("tables");
	return grow_heap();
}

int main(int argc, char **argv) {
	takes_updates = argc > 1 && !strcmp(argv[1], "--updates");
	if (!start()) {
		fputs("DPDK does not start\n", stderr);
		return 1;
	}
	for (char request[4096]; fgets(request, sizeof request, stdin); fflush(stdout)) {
		char *argument = request;
		request[strcspn(request, "\n")] = 0;
		char *verb = strsep(&argument, " ");
		puts(serve(verb, argument ? argument : ""));
	}
}
