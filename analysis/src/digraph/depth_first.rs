//! Depth-first search, with an explicit stack.

use smallvec::SmallVec;

/// A depth-first search of a directed graph, such as a role's states, from vertex 0.
///
/// A *back edge* closes a loop: it leads to a vertex on the path of the search. Every other edge
/// is called *forward* here, and those form no cycle.
///
/// ```
/// let successors = [vec![1], vec![0, 2], vec![]];
/// let search = mpst_analysis::DepthFirstSearch::new(3, |from| successors[from].iter().copied());
/// assert_eq!(search.postorder(), [2, 1, 0]);
/// assert_eq!(search.back_edges_into(0), [1]);
/// assert!(search.is_back_edge(1, 0) && !search.is_back_edge(1, 2));
/// ```
#[derive(Clone, Debug)]
pub struct DepthFirstSearch {
    postorder: Vec<usize>,
    vertices: Vec<Vertex>,
}

#[derive(Clone, Debug, Default)]
struct Vertex {
    /// The length of the postorder when the search came to it, and when it left it. Its
    /// descendants lie between the two.
    entered: Option<usize>,
    left: Option<usize>,
    forward_sources: SmallVec<[usize; 2]>,
    back_sources: Vec<usize>,
}

impl DepthFirstSearch {
    /// Searches `count` vertices, following the edges of each in the order of `successors`.
    ///
    /// # Panics
    ///
    /// Here and in the other methods, if a vertex is not below `count`.
    pub fn new<I>(count: usize, successors: impl Fn(usize) -> I) -> Self
    where
        I: Iterator<Item = usize>,
    {
        let (mut postorder, mut vertices) = (Vec::new(), vec![Vertex::default(); count]);
        vertices[0].entered = Some(0);
        let mut path = vec![(0, successors(0))];
        while let Some(&mut (from, ref mut edges)) = path.last_mut() {
            let Some(to) = edges.next() else {
                vertices[from].left = Some(postorder.len());
                postorder.push(from);
                path.pop();
                continue;
            };
            let target = &mut vertices[to];
            match (target.entered, target.left) {
                (Some(_), None) => target.back_sources.push(from),
                _ => target.forward_sources.push(from),
            }
            if target.entered.is_none() {
                target.entered = Some(postorder.len());
                path.push((to, successors(to)));
            }
        }
        Self { postorder, vertices }
    }

    /// Every vertex that was reached, after all those that its forward edges lead to.
    pub fn postorder(&self) -> &[usize] {
        &self.postorder
    }

    /// Where each forward edge into `vertex` comes from.
    pub fn forward_edges_into(&self, vertex: usize) -> &[usize] {
        &self.vertices[vertex].forward_sources
    }

    /// Where each back edge into `vertex` comes from. If there is one, `vertex` starts a loop.
    pub fn back_edges_into(&self, vertex: usize) -> &[usize] {
        &self.vertices[vertex].back_sources
    }

    /// Whether an edge between these vertices is a back edge.
    pub fn is_back_edge(&self, from: usize, to: usize) -> bool {
        self.is_ancestor(to, from)
    }

    /// Whether the search reached `vertex` by way of `ancestor`, or the two are the same.
    pub fn is_ancestor(&self, ancestor: usize, vertex: usize) -> bool {
        let (Vertex { entered, left, .. }, own) =
            (&self.vertices[ancestor], &self.vertices[vertex]);
        own.left.is_some() && (*entered..=*left).contains(&own.left)
    }
}
