import { h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { latest } from "../queries.js";
import { callApi } from "../session.js";
import { openDialog } from "../ui/dialog.js";
import { missingUrlNotice } from "./destination.js";

/** @import { Genie, Grant } from "../types.js" */

const PNG_SIDE = 1024;

/**
 * @param {Genie} genie
 * @param {Grant} link
 */
export async function showQrCode(genie, link) {
  const { svg } = await callApi("get-qr-code", { id: link.id });
  const src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  const picture = h("img", { class: "qr-code", src, alt: "The link as a QR code" });
  await picture.decode();

  /**
   * @param {string} format
   * @param {string} href
   * @param {string} tone
   */
  function download(format, href, tone) {
    const name = `${latest(genie).url_name}-qr-code.${format.toLowerCase()}`;
    const attributes = { href, download: name, class: `button ${tone}` };
    return h("a", attributes, icon("download"), `Download ${format}`);
  }
  openDialog(
    { title: "QR code", lead: `Scanning it opens the link “${link.label}”.` },
    picture,
    h(
      "div",
      { class: "buttons even" },
      download("PNG", asPng(picture), "primary"),
      download("SVG", src, "plain"),
    ),
    missingUrlNotice(genie),
  );
}

/** @param {HTMLImageElement} picture */
function asPng(picture) {
  const canvas = h("canvas", { width: PNG_SIDE, height: PNG_SIDE });
  canvas.getContext("2d")?.drawImage(picture, 0, 0, PNG_SIDE, PNG_SIDE);
  return canvas.toDataURL("image/png");
}
