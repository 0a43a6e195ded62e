/** Gives back the smallest of its strings first. */
export class MinHeap {
  private readonly items: string[] = [];

  push(item: string): void {
    const { items } = this;
    let at = items.length;
    for (
      let above = items[(at - 1) >> 1];
      above !== undefined && above > item;
      above = items[(at - 1) >> 1]
    ) {
      items[at] = above;
      at = (at - 1) >> 1;
    }
    items[at] = item;
  }

  pop(): string | undefined {
    const { items } = this;
    const [smallest] = items;
    const last = items.pop();
    if (last === undefined || items.length === 0) return smallest;
    let at = 0;
    for (;;) {
      const [left, right] = [items[2 * at + 1], items[2 * at + 2]];
      const child = left !== undefined && right !== undefined && right < left ? right : left;
      if (child === undefined || child >= last) break;
      items[at] = child;
      at = 2 * at + (child === left ? 1 : 2);
    }
    items[at] = last;
    return smallest;
  }
}
