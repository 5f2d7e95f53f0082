// The one script of a permanent page, which reads as well without it.

const button = document.getElementById("share");
const url = document.getElementById("address").value;

if (navigator.share) button.textContent = "Send it to…";
button.hidden = !navigator.share && !navigator.clipboard;
button.addEventListener("click", async () => {
  try {
    if (navigator.share) return await navigator.share({ title: document.title, url });
    await navigator.clipboard.writeText(url);
    button.textContent = "Copied";
  } catch {
    document.getElementById("address").select();
  }
});
