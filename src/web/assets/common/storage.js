// Web storage that never throws: a browser may block it, or it may be full.

/** @param {"localStorage" | "sessionStorage"} area */
function store(area) {
  return {
    /** @param {string} name */
    get(name) {
      try {
        return window[area].getItem(`genie-access:${name}`);
      } catch {
        return null;
      }
    },

    /**
     * Says whether it worked.
     * @param {string} name
     * @param {string | null} value Null removes it.
     */
    set(name, value) {
      try {
        if (value === null) window[area].removeItem(`genie-access:${name}`);
        else window[area].setItem(`genie-access:${name}`, value);
        return true;
      } catch {
        return false;
      }
    },
  };
}

export const browserStore = store("localStorage");
export const tabStore = store("sessionStorage");
