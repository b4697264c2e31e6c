// The address keeps the selection: KIND/NAME, and for a cell its column and then the thing that is meant.
/** @import { Scene, Thing } from "page/scene.js" */

/** @typedef {{address: string, thing: Thing, column: string | undefined, item: Thing | undefined}} Selection */

/**
 * A browser may have decoded parts of it.
 * @param {Scene} scene @param {string} kind @param {string} name @returns {Thing | undefined}
 */
function find(scene, kind = "", name = "") {
  try {
    const plain = decodeURIComponent(name);
    return scene.byAddress.get(`${kind}/${name}`) ?? scene.things.find((thing) => thing.kind === kind && thing.name === plain);
  } catch {
    return undefined;
  }
}

/** @param {Scene} scene @param {string} address @returns {Selection | null} */
export function selectionAt(scene, address) {
  const [kind, name, column, itemKind, itemName] = address.split("/");
  const thing = find(scene, kind, name);
  return thing ? { address, thing, column, item: find(scene, itemKind, itemName) } : null;
}

/** @returns {string} */
export function currentAddress() {
  return location.hash.slice(1);
}

/** @param {string} address @returns {void} */
export function keepAddress(address) {
  if (address !== currentAddress()) history.pushState(null, "", `#${address}`);
}
