//! The tree while the grammar adds a line to it.
//!
//! The grammar steps over what is in parentheses, and comes back to it when it is through. So no
//! nesting takes native stack, of which an unoptimised build would need megabytes.

use std::ops::Range;

use super::{Kind, Node, NodeKind, Run, Token, Tree};

/// How deep parentheses may nest, and how many unary operators may stand in a row.
pub(in crate::vm) const MAX_NESTING: usize = 256;

#[derive(Default)]
pub(super) struct Growth {
    pub(super) tree: Tree,
    /// Those of the present operand so far. The next one goes at their end.
    nodes: Range<usize>,
    /// Those of the line, in the order in which they open.
    groups: Vec<Group>,
}

/// A pair of parentheses.
struct Group {
    /// Where it opens in the text.
    start: u32,
    /// Its tokens, from after the opening one to after the closing one, or to the end of the line.
    tokens: Range<u32>,
    /// Each token inside but a closing parenthesis becomes a node.
    node_count: u32,
    /// Where those go, once the grammar has met it.
    first_node: Option<u32>,
}

impl Growth {
    pub(super) fn new(tree: Tree) -> Self {
        Self { tree, ..Self::default() }
    }

    /// Finds the groups of a line, or the first token that is beyond [`MAX_NESTING`].
    pub(super) fn begin_line(&mut self, tokens: &[Token]) -> Result<(), usize> {
        self.nodes = self.tree.nodes.len()..self.tree.nodes.len();
        self.groups.clear();
        let (mut open, mut closed, mut prefixes) = (Vec::new(), 0, 0);
        for (index, token) in (0..).zip(tokens) {
            if token.kind == Kind::Open {
                open.push((self.groups.len(), closed));
                let (start, tokens) = (token.span.start, index + 1..tokens.len() as u32);
                self.groups.push(Group { start, node_count: 0, tokens, first_node: None });
            } else if token.kind == Kind::Close
                && let Some((group, closed_before)) = open.pop()
            {
                let group = &mut self.groups[group];
                group.node_count = index - group.tokens.start - (closed - closed_before);
                (group.tokens.end, closed) = (index + 1, closed + 1);
            }
            prefixes = if token.is_prefix() { prefixes + 1 } else { 0 };
            if open.len().max(prefixes) > MAX_NESTING {
                return Err(index as usize);
            }
        }
        Ok(())
    }

    pub(super) fn add(&mut self, node: Node) {
        if self.nodes.end >= self.tree.nodes.len() {
            self.tree.nodes.resize(self.nodes.end + 1, node);
        }
        self.tree.nodes[self.nodes.end] = node;
        self.nodes.end += 1;
    }

    /// Adds the group that `tokens` start with, leaving room for its parts. Gives its length.
    pub(super) fn add_group(&mut self, tokens: &[Token]) -> usize {
        let index = self.groups.partition_point(|group| group.start < tokens[0].span.start);
        let group = &mut self.groups[index];
        group.first_node = Some(self.nodes.end as u32);
        self.nodes.end += group.node_count as usize;
        let last = group.tokens.len();
        self.add(Node { kind: NodeKind::Group, span: tokens[0].span.to(tokens[last].span) });
        last + 1
    }

    /// Ends an operand, and gives its nodes.
    pub(super) fn take_nodes(&mut self) -> Run {
        Run::new(std::mem::replace(&mut self.nodes.start, self.nodes.end), self.nodes.end)
    }

    pub(super) fn group_count(&self) -> usize {
        self.groups.len()
    }

    /// The tokens of a group that has been met. The next nodes go into the room that it was left.
    pub(super) fn enter_group(&mut self, index: usize) -> Option<Range<usize>> {
        let Group { tokens, first_node, .. } = &self.groups[index];
        self.nodes.end = (*first_node)? as usize;
        Some(tokens.start as usize..tokens.end as usize)
    }
}
