// An address that names an entry of the library's index leads on to that entry's own page.
for (const event of ["DOMContentLoaded", "hashchange"]) {
  window.addEventListener(event, () => {
    const link = document.getElementById(location.hash.slice(1));
    if (link?.matches(".fd-names a")) location.replace(link.href);
  });
}
