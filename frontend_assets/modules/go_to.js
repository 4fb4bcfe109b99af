// Opens the address that a callback answered with.
export default class GoTo {
  configure({ address }) {
    location.assign(address);
  }

  destroy() {}
}
