// The theme names some controls otherwise than they read, so that speech input cannot find them.
document.addEventListener("DOMContentLoaded", () => {
  const misnamed = "article summary[aria-label], .search-button-field";
  for (const control of document.querySelectorAll(misnamed)) control.removeAttribute("aria-label");
});
