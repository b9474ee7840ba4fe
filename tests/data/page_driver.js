// Opens each of `visits` in a frame of its width, and logs what its probe answers.
function visitNext() {
  if (visits.length === 0) return;
  const [page, width] = visits.shift();
  const frame = document.createElement("iframe");
  frame.style = `width: ${width}px; height: 800px; border: 0`;
  frame.src = page;
  document.body.replaceChildren(frame);
}
onmessage = event => {
  console.log(`ANSWERS ${event.data} END`);
  visitNext();
};
onload = () => setTimeout(visitNext);
