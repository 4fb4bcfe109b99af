// The landmarks being edited. The list and the map share them; Dash is told of each change.

class Marks extends EventTarget {
  all = [];
  placing = false;

  add({ name, lon, lat }) {
    const taken = (candidate) => this.all.some((mark) => mark.name === candidate);
    let number = 1;
    while (!name || taken(name)) name = `Landmark ${number++}`;
    this.all.push({ name, ...rounded(lon, lat) });
    this.placing = false;
    this.commit();
  }

  move(mark, lon, lat) {
    Object.assign(mark, rounded(lon, lat));
    this.changed();
  }

  remove(mark) {
    this.all = this.all.filter((other) => other !== mark);
    this.commit();
  }

  changed() {
    this.dispatchEvent(new Event("change"));
  }

  commit() {
    this.changed();
    window.dash_clientside.set_props("fit-landmarks", { data: structuredClone(this.all) });
  }
}

const rounded = (lon, lat) => ({ lon: Number(lon.toFixed(5)), lat: Number(lat.toFixed(5)) });

export const marks = new Marks();
