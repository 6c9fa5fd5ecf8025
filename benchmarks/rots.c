/* Taillard's robust tabu search on random weighted sums, for symmetric problems.
 *
 * usage: rots N M SECONDS SEED < matrices > records
 * It reads the distances and M flow matrices as 64-bit integers. For every layout that it visits
 * it writes M + 1 doubles (the CPU time, then the costs) and N 16-bit locations.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_N = 128, MAX_M = 10 };
typedef int64_t Matrix[MAX_N][MAX_N];

static int n, m;
static Matrix distance, flows[MAX_M], weighted, delta, barred_until;
static uint16_t at[MAX_N]; /* the location of each facility */

static double seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

static void swap(int r, int s) {
  uint16_t location = at[r];
  at[r] = at[s];
  at[s] = location;
}

static int64_t swap_delta(Matrix flow, int r, int s) {
  int64_t sum = 0;
  for (int k = 0; k < n; k++)
    if (k != r && k != s)
      sum += (flow[r][k] - flow[s][k]) * (distance[at[s]][at[k]] - distance[at[r]][at[k]]);
  return 2 * sum;
}

/* After the swap of r and s: O(1) for a pair that it left alone, and O(n) for the others. */
static void update_deltas(int r, int s) {
  const int64_t *to_r = distance[at[r]], *to_s = distance[at[s]];
  for (int u = 0; u < n; u++)
    for (int v = 0; v < u; v++)
      if (u == r || u == s || v == r || v == s)
        delta[u][v] = swap_delta(weighted, u, v);
      else
        delta[u][v] += 2 * (weighted[r][u] - weighted[r][v] + weighted[s][v] - weighted[s][u]) *
                       (to_s[at[u]] - to_s[at[v]] + to_r[at[v]] - to_r[at[u]]);
}

static void start(double *costs) {
  for (int a = 0; a < n; a++) swap(a, a + lrand48() % (n - a));
  memset(weighted, 0, sizeof weighted);
  memset(barred_until, 0, sizeof barred_until);
  for (int k = 0; k < m; k++) {
    int64_t weight = 1 - 1000 * log(1 - drand48());
    costs[k] = 0;
    for (int a = 0; a < n; a++)
      for (int b = 0; b < n; b++) {
        weighted[a][b] += weight * flows[k][a][b];
        costs[k] += flows[k][a][b] * distance[at[a]][at[b]];
      }
  }
  for (int u = 0; u < n; u++)
    for (int v = 0; v < u; v++) delta[u][v] = swap_delta(weighted, u, v);
}

static void run(int iterations) {
  double record[1 + MAX_M] = {seconds()}, *costs = record + 1;
  int64_t above_best = 0;
  start(costs);
  for (int now = 1; now <= iterations; now++) {
    int r = -1, s = -1;
    int64_t lowest = INT64_MAX;
    for (int u = 0; u < n; u++)
      for (int v = 0; v < u; v++)
        if (delta[u][v] < lowest && (barred_until[u][at[v]] < now || barred_until[v][at[u]] < now ||
                                     above_best + delta[u][v] < 0))
          lowest = delta[u][v], r = u, s = v;
    if (r < 0) continue;
    barred_until[r][at[r]] = now + n * (0.9 + 0.2 * drand48());
    barred_until[s][at[s]] = now + n * (0.9 + 0.2 * drand48());
    for (int k = 0; k < m; k++) costs[k] += swap_delta(flows[k], r, s);
    above_best = above_best + lowest > 0 ? above_best + lowest : 0;
    swap(r, s);
    update_deltas(r, s);
    if (now % 100 == 0) record[0] = seconds();
    fwrite(record, sizeof *record, 1 + m, stdout);
    fwrite(at, sizeof *at, n, stdout);
  }
}

int main(int argc, char **argv) {
  if (argc != 5 || (n = atoi(argv[1])) > MAX_N || (m = atoi(argv[2])) > MAX_M) return 2;
  srand48(atoi(argv[4]));
  for (int k = -1; k < m; k++)
    for (int a = 0; a < n; a++)
      if (fread(k < 0 ? distance[a] : flows[k][a], sizeof(int64_t), n, stdin) != (size_t)n) return 2;
  for (int a = 0; a < n; a++) at[a] = a;
  while (seconds() < atof(argv[3])) run(100 * n);
  return 0;
}
