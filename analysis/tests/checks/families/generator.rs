//! Random protocols with families, which can be written as they are or for one size.
//!
//! The second is a plain recursive function that shares nothing with the checker.

use crate::dice::Dice;

#[derive(Clone)]
enum Number {
    Literal(i64),
    Size,
    /// By how many loops are around it.
    Variable(usize),
    Operation(Box<Number>, char, Box<Number>),
}

#[derive(Clone)]
enum Party {
    Hub,
    Member(Number),
    Range(Number, Number),
}

enum Statement {
    Message(&'static str, Party, Party),
    /// `from W[v:first..last] to W[receiver]`
    Pairs(Number, Number, Number),
    Foreach(Number, Number, Vec<Statement>),
    /// With a range, the first branch is there for each of its values.
    Choice(Party, Option<(Number, Number)>, Vec<Vec<Statement>>),
    Loop(Vec<Statement>),
    Continue,
    CallWithMember(Number),
    CallWithFamily,
}

pub(crate) struct Family {
    modifiers: &'static str,
    body: Vec<Statement>,
}

struct Generator {
    dice: Dice,
    variables: usize,
    may_crash: bool,
}

use Number::{Literal, Size, Variable};
use Party::{Hub, Member};
use Statement::Message;

fn operation(left: Number, sign: char, right: Number) -> Number {
    Number::Operation(Box::new(left), sign, Box::new(right))
}

impl Generator {
    fn index(&mut self) -> Number {
        let base = match self.dice.below(2 + 3 * self.variables) {
            0 => Literal(1),
            1 => Size,
            _ => Variable(self.dice.below(self.variables)),
        };
        match self.dice.below(24) {
            0..3 => operation(operation(base, '%', Size), '+', Literal(1)),
            3..6 => operation(operation(Size, '+', Literal(1)), '-', base),
            6 => operation(operation(base, '+', Literal(1)), '/', Literal(2)),
            7 => operation(base, ['+', '-', '*', '/', '%'][self.dice.below(5)], self.index()),
            _ => base,
        }
    }

    fn range(&mut self) -> (Number, Number) {
        if self.dice.one_in(3) { (self.index(), self.index()) } else { (Literal(1), Size) }
    }

    fn with_variable<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        self.variables += 1;
        let made = make(self);
        self.variables -= 1;
        made
    }

    fn block(&mut self, depth: usize) -> Vec<Statement> {
        (0..=self.dice.below(2)).map(|_| self.statement(depth)).collect()
    }

    fn branch(&mut self, first: Statement, depth: usize) -> Vec<Statement> {
        let rest = if self.dice.one_in(3) { self.block(depth) } else { Vec::new() };
        [first].into_iter().chain(rest).collect()
    }

    fn statement(&mut self, depth: usize) -> Statement {
        let ((first, last), member, deeper) = (self.range(), self.index(), depth.saturating_sub(1));
        let all = Party::Range(first.clone(), last.clone());
        let unreliable_kinds = if self.may_crash && !self.dice.one_in(8) { 3 } else { 6 };
        match if depth > 0 && self.dice.one_in(2) {
            6 + self.dice.below(5)
        } else {
            self.dice.below(unreliable_kinds)
        } {
            0 => Message("a", Hub, all),
            1 => Message("b", Hub, Member(member)),
            2 if self.dice.one_in(2) => Statement::CallWithFamily,
            2 => Statement::CallWithMember(member),
            3 => Message(
                "c",
                all,
                if self.dice.one_in(2) { Hub } else { Party::Range(Literal(1), Size) },
            ),
            4 => Message("d", Member(member), Hub),
            5 => Statement::Pairs(first, last, self.with_variable(Self::index)),
            6 | 7 => Statement::Foreach(first, last, self.with_variable(|it| it.block(deeper))),
            8 => {
                let labels = &["yes", "no", "crash"][..if self.may_crash { 3 } else { 2 }];
                let branch =
                    |&label| self.branch(Message(label, Member(member.clone()), Hub), deeper);
                let branches = labels.iter().map(branch).collect();
                Statement::Choice(Member(member), None, branches)
            }
            9 => {
                let job = Message("job", Hub, Member(Variable(self.variables)));
                let mut branches = vec![self.with_variable(|it| it.branch(job, deeper))];
                branches.extend(
                    self.dice.one_in(2).then(|| vec![Message("idle", Hub, Member(member))]),
                );
                Statement::Choice(Hub, Some((first, last)), branches)
            }
            _ => {
                let tell = |label| Message(label, Hub, Party::Range(Literal(1), Size));
                let mut again = self.branch(tell("more"), deeper);
                again.push(Statement::Continue);
                Statement::Loop(vec![Statement::Choice(Hub, None, vec![again, vec![tell("stop")]])])
            }
        }
    }
}

impl Family {
    pub(crate) fn new(seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        let modifiers = ["", "passive ", "reliable ", "reliable passive "][dice.below(4)];
        let may_crash = !modifiers.starts_with("reliable");
        Self { modifiers, body: Generator { dice, variables: 0, may_crash }.block(3) }
    }

    /// With `N` left for a constant to declare.
    pub(crate) fn text(&self) -> String {
        let family = format!("{}role W[1..N]", self.modifiers);
        format!(
            "module M;\nglobal protocol P(reliable role H, {family}) {{\n{}}}\n\
             aux global protocol One(role X, role Y) {{ one() from X to Y; }}\n\
             aux global protocol Last(role X, role V[0..N-1]) {{ last() from X to V[N-1]; }}\n",
            write(&self.body, 0)
        )
    }

    /// With `W2` for `W[2]`. `None` if an index has no value or no member.
    pub(crate) fn written_out(&self, size: i64) -> Option<String> {
        let members =
            String::from_iter((1..=size).map(|it| format!(", {}role W{it}", self.modifiers)));
        let body = Values { size, variables: Vec::new() }.block(&self.body)?;
        let parameters = String::from_iter((1..=size).map(|it| format!(", role V{it}")));
        Some(format!(
            "module M;\nglobal protocol P(reliable role H{members}) {{\n{body}}}\n\
             aux global protocol One(role X, role Y) {{ one() from X to Y; }}\n\
             aux global protocol Last(role X{parameters}) {{ last() from X to V{size}; }}\n"
        ))
    }
}

fn number(it: &Number) -> String {
    match it {
        Literal(value) => value.to_string(),
        Size => "N".to_owned(),
        Variable(depth) => format!("v{depth}"),
        Number::Operation(left, sign, right) => {
            format!("({} {sign} {})", number(left), number(right))
        }
    }
}

fn party(it: &Party) -> String {
    match it {
        Hub => "H".to_owned(),
        Member(index) => format!("W[{}]", number(index)),
        Party::Range(first, last) => format!("W[{}..{}]", number(first), number(last)),
    }
}

fn write(block: &[Statement], depth: usize) -> String {
    let range = |first, last| format!("v{depth}:{}..{}", number(first), number(last));
    let statement = |it| match it {
        &Message(label, ref from, ref to) => {
            format!("{label} from {} to {};\n", party(from), party(to))
        }
        Statement::Pairs(first, last, to) => {
            format!("p from W[{}] to W[{}];\n", range(first, last), number(to))
        }
        Statement::Foreach(first, last, body) => {
            format!("foreach ({}) {{\n{}}}\n", range(first, last), write(body, depth + 1))
        }
        Statement::Choice(chooser, over, branches) => {
            let branch =
                |(at, it): (_, &Vec<_>)| write(it, depth + usize::from(at == 0 && over.is_some()));
            let branches = Vec::from_iter(branches.iter().enumerate().map(branch)).join("} or {\n");
            let over = over
                .as_ref()
                .map_or_else(String::new, |(first, last)| format!("({})", range(first, last)));
            format!("choice at {} {over} {{\n{branches}}}\n", party(chooser))
        }
        Statement::Loop(body) => format!("rec L {{\n{}}}\n", write(body, depth)),
        Statement::Continue => "continue L;\n".to_owned(),
        Statement::CallWithMember(index) => format!("do One(H, W[{}]);\n", number(index)),
        Statement::CallWithFamily => "do Last(H, W);\n".to_owned(),
    };
    block.iter().map(statement).collect()
}

struct Values {
    size: i64,
    variables: Vec<i64>,
}

impl Values {
    fn number(&self, it: &Number) -> Option<i64> {
        let Number::Operation(left, sign, right) = it else {
            return Some(match *it {
                Literal(value) => value,
                Variable(depth) => self.variables[depth],
                _ => self.size,
            });
        };
        let (left, right) = (self.number(left)?, self.number(right)?);
        match sign {
            '+' => Some(left + right),
            '-' => Some(left - right),
            '*' => Some(left * right),
            '/' => left.checked_div(right),
            _ => left.checked_rem(right),
        }
    }

    fn each(&self, first: &Number, last: &Number) -> Option<impl Iterator<Item = Self>> {
        let with =
            |value| Self { size: self.size, variables: [&self.variables[..], &[value]].concat() };
        Some((self.number(first)?..=self.number(last)?).map(with))
    }

    /// `None` stands for the hub.
    fn indices(&self, it: &Party) -> Option<Vec<Option<i64>>> {
        Some(match it {
            Hub => vec![None],
            Member(index) => vec![Some(self.number(index)?)],
            Party::Range(first, last) => {
                (self.number(first)?..=self.number(last)?).map(Some).collect()
            }
        })
    }

    fn name(&self, index: Option<i64>) -> Option<String> {
        index.map_or(Some("H".to_owned()), |it| {
            (1..=self.size).contains(&it).then(|| format!("W{it}"))
        })
    }

    fn message(&self, label: &str, from: &Party, to: &Party) -> Option<String> {
        let are_ranges = matches!((from, to), (Party::Range(..), Party::Range(..)));
        let mut text = String::new();
        for sender in self.indices(from)? {
            for receiver in self.indices(to)?.into_iter().filter(|&it| !are_ranges || it != sender)
            {
                text +=
                    &format!("{label} from {} to {};\n", self.name(sender)?, self.name(receiver)?);
            }
        }
        Some(text)
    }

    fn block(&self, block: &[Statement]) -> Option<String> {
        block.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&self, statement: &Statement) -> Option<String> {
        match statement {
            Message(label, from, to) => self.message(label, from, to),
            Statement::Pairs(first, last, to) => {
                let (from, to) = (Member(Variable(self.variables.len())), Member(to.clone()));
                self.each(first, last)?.map(|it| it.message("p", &from, &to)).collect()
            }
            Statement::Foreach(first, last, body) => {
                self.each(first, last)?.map(|it| it.block(body)).collect()
            }
            Statement::Choice(chooser, over, branches) => {
                let mut texts = match over {
                    Some((first, last)) => {
                        self.each(first, last)?.map(|it| it.block(&branches[0])).collect()
                    }
                    None => vec![self.block(&branches[0])],
                };
                texts.extend(branches[1..].iter().map(|it| self.block(it)));
                let texts =
                    texts.into_iter().collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())?;
                Some(format!(
                    "choice at {} {{\n{}}}\n",
                    self.name(self.indices(chooser)?[0])?,
                    texts.join("} or {\n")
                ))
            }
            Statement::Loop(body) => Some(format!("rec L {{\n{}}}\n", self.block(body)?)),
            Statement::Continue => Some("continue L;\n".to_owned()),
            Statement::CallWithMember(index) => {
                Some(format!("do One(H, {});\n", self.name(Some(self.number(index)?))?))
            }
            Statement::CallWithFamily => Some(format!(
                "do Last(H{});\n",
                String::from_iter((1..=self.size).map(|it| format!(", W{it}")))
            )),
        }
    }
}
