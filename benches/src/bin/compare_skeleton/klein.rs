//! Klein's Tables 2 and 3 on our weights, with the optimal skeleton beside them.

use anyhow::{Result, ensure};
use hc_benches::{Options, Table, Target, Verdict, grouped, zipf};
use hc_core::{QSource, Ranking};
use hc_skeleton::{OptimalSkeleton, Shape, Tree};

/// English bigrams, and the words of Klein's three languages.
pub(crate) const SOURCES: [&str; 4] = ["kjv-bigrams", "wordfreq-en", "wordfreq-fr", "wordfreq-he"];

const ZIPF_200: &str = "Zipf-200";
/// The paper's q-source, which for exact weights is a hair from optimal.
const ZIPF_200_COUNTS: [u32; 10] = [0, 0, 1, 3, 4, 8, 15, 32, 63, 74];
/// The paper's nodes and comparisons for the full tree, the sk-tree and the sk2-tree.
const ZIPF_200_FIGURES: [[&str; 2]; 3] = [["399", "6.027"], ["49", "3.991"], ["13", "3.688"]];

#[derive(Clone, Copy)]
struct Measure {
    nodes: f64,
    comparisons: f64,
}

impl Measure {
    fn new(q_source: &QSource, shape: Shape, ranking: &Ranking) -> Result<Self> {
        let tree = Tree::new(q_source, shape)?;
        let comparisons = tree.mean_comparisons(ranking.weights());
        Ok(Self { nodes: tree.node_count() as f64, comparisons })
    }

    fn cells(self) -> [String; 2] {
        [grouped(self.nodes), format!("{:.3}", self.comparisons)]
    }

    /// The nodes and the comparisons, each followed by what it saves against `other`.
    fn cells_against(self, other: Self) -> [String; 4] {
        let [nodes, comparisons] = self.cells();
        let saved_comparisons = saving(self.comparisons, other.comparisons);
        [nodes, saving(self.nodes, other.nodes), comparisons, saved_comparisons]
    }
}

fn saving(new: f64, old: f64) -> String {
    format!("{:.1}%", 100.0 * (1.0 - new / old))
}

pub(crate) fn report(options: &Options, verdicts: &mut Vec<Verdict>) -> Result<()> {
    let mut sources = crate::sources(options, &SOURCES)?;
    if options.selects(ZIPF_200) {
        sources.insert(0, (ZIPF_200, zipf(200, 1_000_000_000_000)));
    }
    if sources.is_empty() {
        return Ok(());
    }

    let mut sk_table = Table::new([
        "Weights",
        "Longest codeword",
        "Symbols",
        "Mean length",
        "Nodes",
        "Comparisons",
        "Comparisons saved",
    ]);
    let against_sk = ["Weights", "Nodes", "Nodes saved", "Comparisons", "Comparisons saved"];
    let mut sk2_table = Table::new(against_sk);
    let mut optimal_table = Table::new(against_sk.into_iter().chain(["Nodes without the search"]));
    let mut ranking = Ranking::new();
    for (name, weights) in sources {
        ranking.rank(&weights);
        let huffman = ranking.huffman();
        let canonical = if name == ZIPF_200 { &QSource::new(&ZIPF_200_COUNTS)? } else { &huffman };
        let full = Measure::new(canonical, Shape::Full, &ranking)?;
        let sk = Measure::new(canonical, Shape::Sk, &ranking)?;
        let sk2 = Measure::new(canonical, Shape::Sk2, &ranking)?;
        let smallest = Measure::new(&huffman, Shape::Smallest, &ranking)?;
        let optimal = OptimalSkeleton::new().q_source(&ranking)?;
        let optimal = Measure::new(&optimal, Shape::Smallest, &ranking)?;
        if name == ZIPF_200 {
            let figures = [full, sk, sk2].map(Measure::cells);
            ensure!(figures == ZIPF_200_FIGURES, "{name} gives {figures:?}, unlike the paper");
            let papers = ZIPF_200_FIGURES.as_flattened();
            let wrong = figures.as_flattened().iter().zip(papers).filter(|(ours, its)| ours != its);
            let what = format!("{name}: figures unlike Klein's {}", papers.join(", "));
            verdicts.push(Target::AtMost(0.0).judge(what, wrong.count() as f64, "figures"));
        }

        let row = |cells: &[String]| [&[name.to_owned()], cells].concat();
        let [_, mean_length] = full.cells();
        let [nodes, _, comparisons, saved] = sk.cells_against(full);
        let (longest, symbols) = (grouped(canonical.max_length()), grouped(canonical.symbols()));
        sk_table.row(row(&[longest, symbols, mean_length, nodes, comparisons, saved]));
        sk2_table.row(row(&sk2.cells_against(sk)));
        let optimal_cells = row(&optimal.cells_against(sk));
        optimal_table.row(optimal_cells.into_iter().chain([grouped(smallest.nodes)]));
    }

    println!(
        "### The sk-tree: Klein's Table 2\n\n\
         Comparisons are the mean per codeword. The full tree needs one per bit, and the saving is \
         against that. As in the paper, symbols of one length are in order of weight, and \
         {ZIPF_200} has the paper's q-source.\n\n{sk_table}\n\
         ### The sk2-tree: Klein's Table 3\n\n\
         Savings are against the sk-tree.\n\n{sk2_table}\n\
         ### The optimal skeleton beside them\n\n\
         Savings are against the sk-tree. The last column is the smallest skeleton of Huffman's \
         lengths.\n\n{optimal_table}"
    );
    Ok(())
}
