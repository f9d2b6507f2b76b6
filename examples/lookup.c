// A runner for the problem lookup: a binary trie, for IPv4.
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static struct node { unsigned child[2]; long long hop; } *trie; // hop is -1 for none
static unsigned nodes, *queries, count, next, a, length, hop;
static volatile long long sink; // keeps the compiler from dropping lookups

static unsigned new_node(void) { // the array doubles at each power of two
  if (!(nodes & (nodes - 1))) trie = realloc(trie, (2 * nodes + 1) * sizeof *trie);
  trie[nodes] = (struct node){.hop = -1};
  return nodes++;
}
static long long lookup(unsigned a) {
  long long best = trie[0].hop;
  for (unsigned n = 0; (n = trie[n].child[a >> 31]); a <<= 1) if (trie[n].hop >= 0) best = trie[n].hop;
  return best;
}
static int parse(const char *text) { return inet_pton(AF_INET, text, &a) && (a = ntohl(a), 1); }
int main(void) {
  for (char verb[16], path[4096], text[64]; scanf("%15s%4095[^\n]", verb, path) == 2; fflush(stdout)) {
    int ok = 1;
    FILE *f = fopen(path + 1, strcmp(verb, "answer") ? "r" : "w");
    if (!strcmp(verb, "load")) {
      for (nodes = 0, new_node(); ok && fscanf(f, " %63[^/]/%u %u", text, &length, &hop) == 3;) {
        unsigned n = 0, child;
        for (ok = parse(text); ok && length--; n = trie[n].child[a >> 31] = child, a <<= 1)
          if (!(child = trie[n].child[a >> 31])) child = new_node();
        trie[n].hop = hop;
      }
    } else if (!strcmp(verb, "queries")) {
      for (count = next = 0; fscanf(f, "%63s", text) == 1 && (ok = parse(text)); queries[count++] = a)
        if (!(count & (count - 1))) queries = realloc(queries, (2 * count + 1) * sizeof a);
    } else if (!strcmp(verb, "answer")) {
      for (unsigned i = 0; i < count; i++) fprintf(f, lookup(queries[i]) < 0 ? "\n" : "%lld\n", lookup(queries[i]));
    } else if (!strcmp(verb, "repeat")) {
      for (long n = atol(path); n > 0; n--, next = next + 1 < count ? next + 1 : 0) sink = lookup(queries[next]);
    } else ok = 0;
    if (f) fclose(f);
    puts(ok ? "ok" : "unsupported");
  }
}
