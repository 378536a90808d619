//! Labels (sections 10.1 and 12): their scopes, and the blocks between them and their jumps.

use coreloom_machine::Span;
use coreloom_source::with_stack;

use super::Resolver;
use crate::compiler::tree::*;
use crate::syntax::ast::{self, Name};
use crate::types::Type;

/// A [`Domain`] whose end is not yet reached.
#[derive(Debug)]
pub struct OpenDomain {
    id: DomainId,
    next_label: u32,
    /// Its open blocks, outermost first.
    blocks: Vec<BlockId>,
    /// The bindings of the labels of its scope that are not yet reached, last first.
    unplaced: Vec<BindingId>,
}

/// The labels of a section in written order, without those of inner label scopes.
pub fn in_section(section: &ast::Section<'_>) -> Vec<Name> {
    let mut labels = Vec::new();
    search_section(section, &mut labels);
    labels
}

/// As [`in_section`].
pub fn in_command(command: &ast::Command<'_>) -> Vec<Name> {
    let mut labels = Vec::new();
    search(command, &mut labels);
    labels
}

fn search_section(section: &ast::Section<'_>, labels: &mut Vec<Name>) {
    for item in section.items {
        if let ast::Item::Command(command) = item {
            search(command, labels);
        }
    }
}

fn search(command: &ast::Command<'_>, labels: &mut Vec<Name>) {
    use ast::CommandKind::*;
    with_stack(|| match command.kind {
        Section(section) => search_section(&section, labels),
        Labelled(names, inner) => {
            labels.extend(names);
            search(inner, labels);
        }
        If(_, inner) | While(_, inner) | Repeat(inner, _) | Where(inner, _) => search(inner, labels),
        Test(arms, last) => arms.iter().map(|arm| &arm.1).chain([last]).for_each(|arm| search(arm, labels)),
        For(repeated) => search(&repeated.body, labels),
        Empty | Assign(_) | Call(_) | Goto(_) | ResultIs(_) | Break | Return | Finish | Error => {}
    });
}

impl<'p> Resolver<'_, 'p> {
    /// Resolves `body` with its labels in scope throughout.
    pub(super) fn label_scope(
        &mut self,
        labels: Vec<Name>,
        body: impl FnOnce(&mut Self) -> CommandId,
    ) -> LabelScope<'p> {
        let (mark, outer_domains) = (self.hidden.len(), self.label_domains.len());
        let domain = self.open_domain();
        let block = self.program[domain].root;
        let declare = |name: Name| {
            let label = self.program.add(Label { name: name.symbol, domain, block, number: 0 });
            self.bind(Some(name.symbol), name.span, BindingKind::Label(label))
        };
        let bindings: Vec<_> = labels.into_iter().map(declare).collect();
        self.refuse_repeats(&bindings, "label", "routine, program or `result of`");
        bindings.iter().for_each(|&binding| self.reveal(binding));
        self.innermost_domain().unplaced.extend(bindings.into_iter().rev());
        self.label_domains.push(domain);
        let command = body(self);
        self.close_domain();
        self.end_scope(mark);
        let domains = self.keep(&self.label_domains[outer_domains..]);
        self.label_domains.truncate(outer_domains);
        LabelScope { command, domains }
    }

    /// Resolves the body of a `for`, which no jump may enter.
    pub(super) fn for_domain(&mut self, body: &ast::Command<'_>) -> (DomainId, CommandId) {
        let unplaced = std::mem::take(&mut self.innermost_domain().unplaced);
        let domain = self.open_domain();
        self.innermost_domain().unplaced = unplaced;
        let command = self.repeated(body);
        let closed = self.close_domain();
        self.label_domains.extend((closed.next_label > 1).then_some(domain));
        self.innermost_domain().unplaced = closed.unplaced;
        (domain, command)
    }

    fn innermost_domain(&mut self) -> &mut OpenDomain {
        self.domains.last_mut().expect("every command is in a label scope")
    }

    fn open_domain(&mut self) -> DomainId {
        let id = DomainId(self.program.domains.len() as u32);
        self.domains.push(OpenDomain { id, next_label: 1, blocks: Vec::new(), unplaced: Vec::new() });
        let root = self.open_block();
        self.program.add(Domain { root, dispatched: false, token: None })
    }

    fn close_domain(&mut self) -> OpenDomain {
        self.close_blocks(1);
        self.domains.pop().expect("a domain is open")
    }

    pub(super) fn open_block(&mut self) -> BlockId {
        let (label, jump) = (self.innermost_domain().next_label, self.jumps.len() as u32);
        let block = self.program.add(Block { labels: label..label, jumps: jump..jump });
        self.innermost_domain().blocks.push(block);
        block
    }

    pub(super) fn close_blocks(&mut self, count: usize) {
        let domain = self.domains.last_mut().expect("a domain is open");
        for block in domain.blocks.drain(domain.blocks.len() - count..) {
            self.program[block].labels.end = domain.next_label;
            self.program[block].jumps.end = self.jumps.len() as u32;
        }
    }

    /// Places the next label of the scope here.
    pub(super) fn place_label(&mut self) -> LabelId {
        let open = self.innermost_domain();
        let (domain, number, block) = (open.id, open.next_label, open.blocks[open.blocks.len() - 1]);
        open.next_label += 1;
        let binding = open.unplaced.pop().expect("the search found each label");
        let BindingKind::Label(label) = self.program[binding].kind else {
            unreachable!("it was bound as a label")
        };
        self.program[label] = Label { domain, block, number, ..self.program[label] };
        // A jump back to here would make the definitions that follow a second time.
        self.main_has_labels |= self.place.function == MAIN;
        if self.place.extent == Extent::Outermost {
            self.place.extent = Extent::OutsideLoops;
        }
        label
    }

    /// `go to E`. Labels of this function that are written out need no label value.
    pub(super) fn go_to(&mut self, destination: &ast::Expr<'_>, span: Span) -> CommandId {
        let kind = with_stack(|| match destination.kind {
            ast::ExprKind::Conditional { choice: ast::Conditional { arms, last }, .. } => {
                let arms = self.each(arms, |this, (test, label)| {
                    (Condition { test: this.expression(test), wanted: true }, this.go_to(label, span))
                });
                CommandKind::Test(arms, Some(self.go_to(last, span)))
            }
            _ => match self.own_label(destination) {
                Some(label) => {
                    self.jumps.push(label);
                    CommandKind::Jump(label)
                }
                None => CommandKind::GoTo(self.expression(destination)),
            },
        });
        self.add_command(kind, span)
    }

    fn own_label(&mut self, destination: &ast::Expr<'_>) -> Option<LabelId> {
        let ast::ExprKind::Name(name) = destination.kind else { return None };
        let binding = self.meaning(name.symbol)?;
        match self.program[binding] {
            Binding { kind: BindingKind::Label(label), owner, .. } if owner == self.place.function => {
                Some(label)
            }
            _ => None,
        }
    }

    pub(super) fn label_value(&mut self, label: LabelId, binding: BindingId) -> ExprKind<'p> {
        self.label_values.push((label, binding, self.place.function));
        ExprKind::Label(label)
    }

    /// Finds what each domain needs, now that all labels are placed.
    pub(super) fn settle_labels(&mut self) {
        for (jump, &label) in (0..).zip(&self.jumps) {
            let Label { domain, block, .. } = self.program[label];
            self.program[domain].dispatched |= !self.program[block].jumps.contains(&jump);
        }
        for (label, binding, user) in std::mem::take(&mut self.label_values) {
            let (domain, owner) = (self.program[label].domain, self.program[binding].owner);
            let token = self.program[domain].token.unwrap_or_else(|| {
                self.place = super::Place::new(owner, Extent::Repeated);
                self.bind(None, Span::default(), BindingKind::Variable(Typing::Declared(Type::REAL)))
            });
            (self.program[domain].token, self.program[domain].dispatched) = (Some(token), true);
            self.program[user].uses.extend((user != owner).then_some(token));
        }
    }
}
