// Replaces the page by a line for each frame: "ok", or "FAILED" and why.

function problems(frame) {
  const page = frame.contentDocument;
  const width = page.documentElement.clientWidth;
  const pictures = [...page.images];
  const found = [];
  if (pictures.length === 0) {
    found.push("no pictures");
  } else if (frame.width > 1000 && pictures[0].getBoundingClientRect().bottom > frame.height) {
    found.push("the main plot is not on the first screen");
  }
  for (const fold of page.querySelectorAll("details")) fold.open = true;
  for (const picture of pictures) {
    const shown = picture.naturalWidth > 0 && picture.getBoundingClientRect().height > 0;
    if (!shown || !picture.src.startsWith("data:")) found.push(`missing picture "${picture.alt}"`);
  }
  const spills = (element) => {
    const box = element.getBoundingClientRect();
    return box.left < -1 || box.right > width + 1 || element.scrollWidth > element.clientWidth + 1;
  };
  const spilt = [...page.querySelectorAll("html, body *")].filter(spills).pop();
  if (spilt) found.push(`overflow in ${spilt.tagName} "${spilt.textContent.trim().slice(0, 40)}"`);
  return found;
}

addEventListener("load", () => {
  const lines = [...document.querySelectorAll("iframe")].map((frame) => {
    const found = problems(frame).join("; ").replace(/\s+/g, " ");
    return `${found ? "FAILED" : "ok"} ${frame.title} at ${frame.width} px ${found}`;
  });
  document.body.textContent = `\n${lines.join("\n")}\n`;
});
