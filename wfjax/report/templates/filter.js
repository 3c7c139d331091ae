const person = document.getElementById("person");
const tag = document.getElementById("tag");
const tracks = [...document.querySelectorAll(".track")];

function hasTag(element) {
  return element.dataset.tags.split(" ").includes(tag.value);
}

// A worker with the tag shows all their bars. Any other shows only the bars that have it.
function filter() {
  const shown = new Set();
  for (const track of tracks) {
    const showsAll = !tag.value || hasTag(track);
    const bars = [...track.querySelectorAll(".bar[data-tags]")];
    for (const bar of bars) bar.hidden = !showsAll && !hasTag(bar);
    const isChosen = !person.value || person.value === track.dataset.worker;
    track.hidden = !isChosen || !(showsAll || bars.some((bar) => !bar.hidden));
    if (!track.hidden) shown.add(track.dataset.worker);
  }
  for (const row of document.querySelectorAll("tr[data-worker]")) row.hidden = !shown.has(row.dataset.worker);
}

person.addEventListener("change", filter);
tag.addEventListener("change", filter);
filter();
