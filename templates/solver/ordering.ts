// Approximate minimum degree, after Amestoy, Davis and Duff. An eliminated node becomes an element, which stands for
// the clique of its neighbours; nodes with the same neighbours are merged, and then count by their weight.
import { type Int, integers, type Memory, NO_INTEGERS } from '../common/platform.js';
import { type Host, mustStop } from './platform.js';
import { entriesOf, lengthOf, type Sparse } from './sparse.js';
import { fillIntegers, repeated } from './vectors.js';

/** No node with fewer neighbours counts as dense. */
const LEAST_DENSE = 40;

export class Ordering {
  count: Int = 0;
  /** Each node's elements and then its neighbours, and each element's nodes. */
  pool: Int32Array = NO_INTEGERS;
  spare: Int32Array = NO_INTEGERS;
  used: Int = 0;
  start: Int32Array = NO_INTEGERS;
  length: Int32Array = NO_INTEGERS;
  elements: Int32Array = NO_INTEGERS;
  /** 0 for all but the nodes that are left; negated while a node is in the newest element. */
  weight: Int32Array = NO_INTEGERS;
  /** For an element it is the weight of its nodes, or -1 once it is absorbed. */
  degree: Int32Array = NO_INTEGERS;
  /** A lower bound on a node's dense neighbours, which `degree` leaves out. */
  denseNeighbours: Int32Array = NO_INTEGERS;
  /** The weight of an element's nodes outside the newest one, valid if `visited` has that pivot. */
  outside: Int32Array = NO_INTEGERS;
  visited: Int32Array = NO_INTEGERS;
  /** Doubly linked lists of the nodes of each degree. */
  head: Int32Array = NO_INTEGERS;
  next: Int32Array = NO_INTEGERS;
  previous: Int32Array = NO_INTEGERS;
  bucket: Int32Array = NO_INTEGERS;
  marks: Int32Array = NO_INTEGERS;
  stamp: Int = 0;
  /** A circular list of the nodes merged with each. */
  merged: Int32Array = NO_INTEGERS;
  /** The result: the nodes in their order. */
  order: Int32Array = NO_INTEGERS;
  placed: Int = 0;
}

function listOf(graph: Readonly<Ordering>, node: Int): Int {
  return graph.degree[node]! + graph.denseNeighbours[node]!;
}

function enlist(graph: Ordering, node: Int): void {
  const first = graph.head[listOf(graph, node)]!;
  graph.next[node] = first;
  graph.previous[node] = -1;
  if (first >= 0) graph.previous[first] = node;
  graph.head[listOf(graph, node)] = node;
}

function delist(graph: Ordering, node: Int): void {
  const after = graph.next[node]!;
  const before = graph.previous[node]!;
  if (after >= 0) graph.previous[after] = before;
  if (before >= 0) graph.next[before] = after;
  else graph.head[listOf(graph, node)] = after;
}

function place(graph: Ordering, node: Int): void {
  let member: Int = node;
  while (true) {
    graph.order[graph.placed] = member;
    graph.placed++;
    member = graph.merged[member]!;
    if (member === node) break;
  }
  graph.weight[node] = 0;
}

function compact(graph: Ordering): void {
  const { pool, spare, start, length } = graph;
  let used: Int = 0;
  for (let node = 0; node < graph.count; node++) {
    for (let at = 0; at < length[node]!; at++) spare[used + at] = pool[start[node]! + at]!;
    start[node] = used;
    used += length[node]!;
  }
  graph.pool = spare;
  graph.spare = pool;
  graph.used = used;
}

function absorb(graph: Ordering, element: Int): void {
  graph.degree[element] = -1;
  graph.length[element] = 0;
}

function gather(graph: Ordering, from: Int, to: Int): void {
  const { pool, weight } = graph;
  for (let at = from; at < to; at++) {
    const node = pool[at]!;
    if (weight[node]! <= 0) continue;
    weight[node] = -weight[node]!;
    delist(graph, node);
    pool[graph.used] = node;
    graph.used++;
  }
}

/** The pivot's element takes in its neighbours, and the nodes of its elements. */
function formElement(graph: Ordering, pivot: Int): void {
  const { pool, start, length } = graph;
  const first = graph.used;
  const neighbours = start[pivot]! + graph.elements[pivot]!;
  for (let at = start[pivot]!; at < neighbours; at++) {
    gather(graph, start[pool[at]!]!, start[pool[at]!]! + length[pool[at]!]!);
    absorb(graph, pool[at]!);
  }
  gather(graph, neighbours, start[pivot]! + length[pivot]!);
  start[pivot] = first;
  length[pivot] = graph.used - first;
}

function measureElements(graph: Ordering, pivot: Int): void {
  const { pool, start, outside, visited } = graph;
  for (let at = start[pivot]!; at < graph.used; at++) {
    const node = pool[at]!;
    const end = start[node]! + graph.elements[node]!;
    for (let entry = start[node]!; entry < end; entry++) {
      const element = pool[entry]!;
      outside[element] =
        (visited[element] === pivot ? outside[element]! : graph.degree[element]!) + graph.weight[node]!;
      visited[element] = pivot;
    }
  }
}

/** Drops from a node's list what the new element covers, and bounds its degree outside that element. */
function prune(graph: Ordering, pivot: Int, node: Int): void {
  const { pool, weight, outside } = graph;
  const first = graph.start[node]!;
  const neighbours = first + graph.elements[node]!;
  let end: Int = first;
  let degree: Int = 0;
  let hash: Int = 0;
  for (let at = first; at < first + graph.length[node]!; at++) {
    const other = pool[at]!;
    const share = at < neighbours ? outside[other]! : weight[other]!;
    if (share > 0) {
      pool[end] = other;
      end++;
      degree += share;
      hash = (hash + other) & 0xfffffff;
    } else if (at < neighbours) {
      absorb(graph, other);
      graph.elements[node] = graph.elements[node]! - 1;
    }
  }
  if (end === first) {
    graph.length[node] = 0;
    place(graph, node);
    return;
  }
  pool[end] = pool[first + graph.elements[node]!]!;
  pool[first + graph.elements[node]!] = pivot;
  graph.elements[node] = graph.elements[node]! + 1;
  graph.length[node] = end + 1 - first;
  if (degree < graph.degree[node]!) graph.degree[node] = degree;
  graph.previous[node] = hash % graph.count;
  graph.next[node] = graph.bucket[hash % graph.count]!;
  graph.bucket[hash % graph.count] = node;
}

/** Merges those nodes with one hash whose lists are the same. */
function mergeAlike(graph: Ordering, hash: Int): void {
  const { pool, start, length, weight, marks, next, merged } = graph;
  for (let node: Int = graph.bucket[hash]!; node >= 0 && next[node]! >= 0; node = next[node]!) {
    if (weight[node] === 0) continue;
    graph.stamp++;
    for (let at = 0; at < length[node]!; at++) marks[pool[start[node]! + at]!] = graph.stamp;
    for (let other: Int = next[node]!; other >= 0; other = next[other]!) {
      let isAlike = length[other] === length[node];
      for (let at = 0; isAlike && at < length[node]!; at++) isAlike = marks[pool[start[other]! + at]!] === graph.stamp;
      if (!isAlike) continue;
      const after = merged[node]!;
      merged[node] = merged[other]!;
      merged[other] = after;
      weight[node] = weight[node]! + weight[other]!;
      weight[other] = 0;
      length[other] = 0;
    }
  }
  graph.bucket[hash] = -1;
}

/** Returns the least degree that it has changed. */
function eliminate(graph: Ordering, pivot: Int): Int {
  const { pool, weight, degree, denseNeighbours } = graph;
  delist(graph, pivot);
  place(graph, pivot);
  formElement(graph, pivot);
  measureElements(graph, pivot);
  const first = graph.start[pivot]!;
  let size: Int = 0;
  for (let at = first; at < graph.used; at++) {
    prune(graph, pivot, pool[at]!);
    size -= weight[pool[at]!]!;
  }
  for (let at = first; at < graph.used; at++) if (weight[pool[at]!]! < 0) mergeAlike(graph, graph.previous[pool[at]!]!);
  let end: Int = first;
  let least: Int = graph.count;
  for (let at = first; at < graph.used; at++) {
    const node = pool[at]!;
    if (weight[node] === 0) continue;
    weight[node] = -weight[node]!;
    const left = graph.count - graph.placed;
    degree[node] = (degree[node]! + size < left ? degree[node]! + size : left) - weight[node]!;
    if (denseNeighbours[pivot]! > denseNeighbours[node]!) denseNeighbours[node] = denseNeighbours[pivot]!;
    enlist(graph, node);
    if (listOf(graph, node) < least) least = listOf(graph, node);
    pool[end] = node;
    end++;
  }
  degree[pivot] = size;
  graph.length[pivot] = end - first;
  graph.used = end;
  return least;
}

/**
 * The degree from which nodes go last unexamined, since each update of one costs its degree. Those far above the mean
 * go too, if they are so few that they would fill in anyway.
 */
function denseDegree(adjacency: Readonly<Sparse>, counts: Int32Array): Int {
  const count = adjacency.rows;
  let dense: Int = (LEAST_DENSE + 10 * Math.sqrt(count)) | 0;
  let above: Int = 0;
  for (let node = 0; node < count; node++) counts[lengthOf(adjacency, node)] = counts[lengthOf(adjacency, node)]! + 1;
  for (let degree = count - 1; degree >= LEAST_DENSE && degree >= (4 * entriesOf(adjacency)) / count; degree--) {
    above += counts[degree]!;
    if (above <= 2 * degree && degree < dense) dense = degree;
  }
  return dense;
}

/** Orders the nodes of a graph without loops or double edges. False if time or memory ran out. */
export function findOrder(graph: Ordering, host: Host, memory: Memory, adjacency: Readonly<Sparse>): boolean {
  const count = adjacency.rows;
  const counts = repeated(memory, count + 1, 0);
  if (memory.failed) return false;
  const dense = denseDegree(adjacency, counts);
  let capacity: Int = 3 * count;
  for (let node = 0; node < count; node++) if (lengthOf(adjacency, node) < dense) capacity += lengthOf(adjacency, node);
  capacity += capacity >> 2;
  graph.count = count;
  graph.pool = integers(memory, capacity);
  graph.spare = integers(memory, capacity);
  graph.start = integers(memory, count);
  graph.length = integers(memory, count);
  graph.elements = repeated(memory, count, 0);
  graph.weight = integers(memory, count);
  graph.degree = integers(memory, count);
  graph.denseNeighbours = integers(memory, count);
  graph.outside = integers(memory, count);
  graph.visited = repeated(memory, count, -1);
  graph.head = repeated(memory, 2 * count + 1, -1);
  graph.next = integers(memory, count);
  graph.previous = integers(memory, count);
  graph.bucket = repeated(memory, count, -1);
  graph.marks = repeated(memory, count, 0);
  graph.merged = integers(memory, count);
  graph.order = integers(memory, count);
  if (memory.failed) return false;
  graph.used = 0;
  graph.placed = 0;
  let sparse: Int = 0;
  for (let node = 0; node < count; node++) {
    graph.weight[node] = lengthOf(adjacency, node) < dense ? 1 : 0;
    graph.merged[node] = node;
    sparse += graph.weight[node]!;
  }
  for (let node = count - 1; node >= 0; node--) {
    graph.start[node] = graph.used;
    for (let at = adjacency.starts[node]!; graph.weight[node]! > 0 && at < adjacency.starts[node + 1]!; at++) {
      graph.pool[graph.used] = adjacency.indices[at]!;
      graph.used += graph.weight[adjacency.indices[at]!]!;
    }
    graph.length[node] = graph.used - graph.start[node]!;
    graph.degree[node] = graph.length[node]!;
    graph.denseNeighbours[node] = graph.weight[node]! * (lengthOf(adjacency, node) - graph.length[node]!);
    if (graph.weight[node]! > 0) enlist(graph, node);
  }
  let least: Int = 0;
  for (let turn = 1; graph.placed < sparse; turn++) {
    if ((turn & 255) === 0 && mustStop(host)) return false;
    while (graph.head[least]! < 0) least++;
    if (graph.used + count > capacity) compact(graph);
    const changed = eliminate(graph, graph.head[least]!);
    if (changed < least) least = changed;
  }
  fillIntegers(graph.head, count + 1, -1);
  for (let node = count - 1; node >= 0; node--) {
    graph.degree[node] = lengthOf(adjacency, node);
    if (graph.degree[node]! >= dense) enlist(graph, node);
  }
  for (let degree = dense; degree < count; degree++) {
    for (let node: Int = graph.head[degree]!; node >= 0; node = graph.next[node]!) place(graph, node);
  }
  return true;
}
