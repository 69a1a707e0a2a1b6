// Goes back to the top of the page whenever its data changes, as turning a page should.

export default function create(root) {
  return { update: () => root.getRootNode().host.closest("[data-testid=stMain]")?.scrollTo(0, 0) };
}
