// Says when the browser has painted what came before it.

export default function create(_root, send) {
  const painted = () => requestAnimationFrame(() => setTimeout(send, 100, "painted", true));
  return { update: ({ waiting }) => waiting && painted() };
}
