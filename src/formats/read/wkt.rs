//! WKT and EWKT, streamed into the builder.

use super::text::{excerpt, malformed, place};
use crate::error::{Error, Result};
use crate::formats::ewkb::MARK_WORD;
use crate::geometry::kind::split_name;
use crate::geometry::{Builder, Kind, Options, Ordinates, Parsed, Srid, limits};
use crate::interrupt;

pub(super) const SEVEN_KINDS: &str = "The kinds are POINT, LINESTRING, POLYGON, their MULTI forms and GEOMETRYCOLLECTION. Turn curves and surfaces into these first, as PostGIS's ST_CurveToLine does.";

const EXAMPLE: &str = "WKT looks like POINT(24.94 60.17) or POLYGON((0 0, 1 0, 0 1, 0 0)).";

pub(super) fn parse(text: &str, options: Options) -> Result<Parsed> {
    let mut parser = Parser {
        text,
        at: 0,
        blame: 0,
        builder: Builder::new(options),
    };
    match parser.value() {
        Ok(()) => parser.builder.finish_input(),
        Err(error) => Err(error.with_detail(place(text, parser.blame))),
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    /// The offset that an error reports: the start of the last thing looked at.
    blame: usize,
    builder: Builder,
}

impl<'a> Parser<'a> {
    fn value(&mut self) -> Result<()> {
        match self.peek() {
            None => {
                return Err(malformed("geodetic value is blank")
                    .with_hint("Use NULL for a missing value, or POINT EMPTY for an empty one."));
            }
            Some(b'0'..=b'9' | b'-' | b'+' | b'.' | b'(' | b'[') => return Err(bare_numbers()),
            Some(_) => {}
        }
        if self.eat_word(MARK_WORD) {
            self.mark()?;
        }
        if self.eat_word("SRID") {
            self.expect(b'=')?;
            let srid = Srid::new(self.integer()?)?;
            self.builder.set_srid(srid);
            self.expect(b';')?;
        }
        self.tagged()?;
        match self.peek() {
            None => Ok(()),
            Some(_) => Err(malformed("WKT has text after its end")
                .with_hint("Give one value at a time, or put several in a GEOMETRYCOLLECTION.")),
        }
    }

    fn mark(&mut self) -> Result<()> {
        self.expect(b'=')?;
        let mut rings = vec![self.integer()?];
        while self.eat(b',') {
            limits::check_size(4 * rings.len(), 0)?;
            rings.push(self.integer()?);
        }
        self.builder.set_mark(rings);
        self.expect(b';')
    }

    /// A kind's name, any ordinates, and its content.
    fn tagged(&mut self) -> Result<()> {
        let word = self.word();
        let Some((kind, mut ordinates)) = split_name(word) else {
            return Err(match word {
                "" => self.expected("the name of a kind"),
                _ => malformed(format!("\"{}\" is not a kind of shape", excerpt(word)))
                    .with_hint(SEVEN_KINDS),
            });
        };
        self.at += word.len();
        if ordinates == Ordinates::XY
            && let word = self.word()
            && let Some(apart) = Ordinates::from_suffix(word)
        {
            self.at += word.len();
            ordinates = apart;
        }
        if ordinates != Ordinates::XY {
            self.builder.set_ordinates(ordinates)?;
        }
        self.shape(kind, false)
    }

    fn shape(&mut self, kind: Kind, may_be_bare: bool) -> Result<()> {
        self.builder.begin(kind)?;
        let is_bracketed = self.peek() == Some(b'(');
        let start = self.at;
        match kind {
            _ if self.eat_word("EMPTY") => {}
            Kind::Point if may_be_bare && !is_bracketed => self.vertex()?,
            Kind::Point => {
                self.expect(b'(')?;
                self.vertex()?;
                if self.peek() == Some(b',') {
                    return Err(misplaced_comma("a point has only one vertex"));
                }
                self.expect(b')')?;
            }
            Kind::LineString => self.list(Self::vertex)?,
            Kind::Polygon => self.list(Self::ring)?,
            _ => match kind.member() {
                Some(member) => self.list(|parser| parser.shape(member, true))?,
                None => self.list(Self::tagged)?,
            },
        }
        self.blame = start;
        self.builder.end()
    }

    fn ring(&mut self) -> Result<()> {
        self.peek();
        let start = self.at;
        self.builder.begin_ring()?;
        self.list(Self::vertex)?;
        self.blame = start;
        self.builder.end_ring()
    }

    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.expect(b'(')?;
        item(self)?;
        while self.eat(b',') {
            item(self)?;
        }
        match self.eat(b')') {
            true => Ok(()),
            false => Err(self.expected("\",\" or \")\"")),
        }
    }

    fn vertex(&mut self) -> Result<()> {
        let mut vertex = [self.number()?, 0.0, 0.0, 0.0];
        let start = self.blame;
        let mut count = 1;
        while !matches!(self.peek(), None | Some(b',' | b')')) {
            let number = self.number()?;
            *vertex.get_mut(count).ok_or_else(too_many_numbers)? = number;
            count += 1;
        }
        let ordinates = match (count, self.builder.ordinates()) {
            (1, _) if self.peek() == Some(b',') => {
                return Err(misplaced_comma("vertex has only one number"));
            }
            (1, _) => return Err(self.expected("a latitude")),
            (2, _) => Ordinates::XY,
            (3, Some(Ordinates::XYM)) => Ordinates::XYM,
            (3, _) => Ordinates::XYZ,
            _ => Ordinates::XYZM,
        };
        self.blame = start;
        self.builder.set_ordinates(ordinates)?;
        self.builder.push(vertex)
    }

    fn number(&mut self) -> Result<f64> {
        let token = self.token(|byte| !byte.is_ascii_whitespace() && !b",()".contains(&byte));
        let number = token.parse().map_err(|_| match token {
            "" => self.expected("a number"),
            _ => malformed(format!("\"{}\" is not a number", excerpt(token))).with_hint(
                "Write decimal degrees such as -24.94, with no unit, compass letter or thousands separator.",
            ),
        })?;
        self.at += token.len();
        Ok(number)
    }

    fn integer<T: std::str::FromStr>(&mut self) -> Result<T> {
        let token = self.token(|byte| byte.is_ascii_digit() || byte == b'-');
        let integer = token.parse().map_err(|_| self.expected("a whole number"))?;
        self.at += token.len();
        Ok(integer)
    }

    /// Skips spaces, and shows the next byte.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        while bytes.get(self.at).is_some_and(u8::is_ascii_whitespace) {
            interrupt::check_at(self.at);
            self.at += 1;
        }
        self.blame = self.at;
        bytes.get(self.at).copied()
    }

    /// The run of bytes that `belongs` accepts, not consumed. It must treat all non-ASCII alike.
    #[inline]
    fn token(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        self.peek();
        let rest = &self.text[self.at..];
        let run = rest.bytes().enumerate().take_while(|&(step, byte)| {
            interrupt::check_at(step);
            belongs(byte)
        });
        &rest[..run.count()]
    }

    fn word(&mut self) -> &'a str {
        self.token(|byte| byte.is_ascii_alphabetic())
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let is_next = self.word().eq_ignore_ascii_case(word);
        self.at += word.len() * usize::from(is_next);
        is_next
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, byte: u8) -> Result<()> {
        match self.eat(byte) {
            true => Ok(()),
            false => Err(self.expected(&format!("\"{}\"", char::from(byte)))),
        }
    }

    #[cold]
    fn expected(&self, what: &str) -> Error {
        let hint = match self.text.as_bytes().get(self.at) {
            None => "The text may have been cut short, or a bracket may be missing.",
            Some(b'"' | b'\'') => "Remove the quotation marks.",
            Some(_) => EXAMPLE,
        };
        malformed(format!("invalid WKT: expected {what}")).with_hint(hint)
    }
}

#[cold]
fn bare_numbers() -> Error {
    malformed("bare numbers do not say which is longitude and which is latitude").with_hint(
        "Write POINT(longitude latitude), as in POINT(24.94 60.17), or call geodetic_point(longitude, latitude).",
    )
}

#[cold]
fn misplaced_comma(message: &str) -> Error {
    malformed(format!("invalid WKT: {message}")).with_hint(
        "Write a decimal point, not a decimal comma, and a space between longitude and latitude, as in POINT(24.94 60.17).",
    )
}

#[cold]
fn too_many_numbers() -> Error {
    malformed("invalid WKT: vertex has more than four numbers")
        .with_hint("Put a comma between vertices.")
}
