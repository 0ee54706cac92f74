using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Field.Realtime.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Field.Realtime.Statics;

/// <summary>
/// Parts the first breaks of one window of a line into a delay under each station and a time along the refractor:
/// <code>t = a(s) + a(r) + g(x) + |S(r) − S(s)| + c(midpoint) x²</code>
/// The curve g is the window's own, S sums the changes of the refractor's slowness, and c takes up deeper bodies. All three vanish
/// with the offset x, and cover does not, which is what keeps a buried lens out of the delays.
/// </summary>
/// <remarks>
/// Each a is a smooth part that sources and receivers share, and a part of the station's own. The smooth parts of all terms are solved
/// together and directly, the stations' own by turns, and the picks are weighed anew each time by Cauchy's rule.
/// </remarks>
internal sealed class DelayTimes
{
    // The spacings of the nodes, in longest offsets.
    private const double DelaySpacing = 1 / 8.0, SlownessSpacing = 1 / 2.0, DeepSpacing = 1 / 4.0, CurveSpacing = 1 / 8.0;

    // Dampings are the square of a pick's error over that of the change which is expected, so they hold at any scale.
    private const double DelayDamping = 0.05, SlownessDamping = 0.02, DeepDamping = 0.04, CurveDamping = 0.001, OwnDamping = 0.15,
        Anchor = 1e-7;

    private const int Passes = 5, Terms = 6;

    private readonly Basis delay, slowness, deep, curve;
    private readonly (double Place, Term Delay, Term Slowness)[] stations;
    private readonly double[] own, smooth;
    private readonly double longest;

    /// <param name="places">Each station's distance along the line.</param>
    /// <param name="longest">The line's longest offset.</param>
    public DelayTimes(IReadOnlyList<double> places, List<Refraction> picks, double longest, double period)
    {
        this.longest = longest;
        own = new double[places.Count];
        Weights = new double[places.Count];
        double from = places.Min(), to = places.Max();
        delay = new Basis(0, from, to, DelaySpacing * longest);
        slowness = new Basis(delay.End, from, to, SlownessSpacing * longest);
        deep = new Basis(slowness.End, from, to, DeepSpacing * longest);
        // The curve's first node lies a step beyond the nearest pick, so that the piece which runs to no offset has picks along it.
        double step = CurveSpacing * longest, nearest = picks.Min(pick => pick.Offset) + step;
        curve = new Basis(deep.End, nearest, Math.Max(nearest, picks.Max(pick => pick.Offset)), step);
        smooth = new double[curve.End];
        stations = [.. places.Select(place => (place, delay.Term(place, 1), slowness.Term(place, 1)))];

        double[] trust = [.. picks.Select(pick => pick.Trust(longest))];
        double[] weights = [.. trust], left = new double[picks.Count];
        for (int pass = 0; pass < Passes; pass++)
        {
            SolveSmooth(picks, weights, left);
            SolveOwn(picks, weights, left);
            Refraction.Reweigh(trust, left, period, weights);
        }
    }

    /// <summary>Of the picks at each station.</summary>
    public double[] Weights { get; }

    public double Delay(int station) => stations[station].Delay.Of(smooth) + own[station];

    /// <summary>At the offsets that have most say. NaN where the times do not grow with offset.</summary>
    public double Refractor(int station)
    {
        double at = stations[station].Place, reach = slowness.Step / 2;
        double perMetre =
            (smooth[curve.Start] / curve.First) + ((slowness.At(smooth, at + reach) - slowness.At(smooth, at - reach)) / (2 * reach));
        return perMetre > 0 ? 1 / perMetre : double.NaN;
    }

    /// <summary>Leaves what the whole fit does not explain in <paramref name="left"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveSmooth(List<Refraction> picks, double[] weights, double[] left)
    {
        int size = smooth.Length;
        double[] normal = new double[size * size], right = new double[size];
        Span<Term> row = stackalloc Term[Terms];
        for (int k = 0; k < picks.Count; k++)
        {
            left[k] = picks[k].Time - own[picks[k].Source] - own[picks[k].Receiver];
            Add(Fill(row, picks[k]), weights[k], left[k]);
        }
        for (int i = 0; i < size; i++)
        {
            normal[(i * size) + i] += (i >= deep.Start && i < deep.End ? DeepDamping : Anchor) / 2;
            if (i + 1 < delay.End)
                Add([new(i, -1, 1)], DelayDamping, 0);
            if (i >= slowness.Start && i + 1 < slowness.End)
                Add([new(i, -1, 1)], SlownessDamping, 0);
            if (i >= curve.Start && i + 2 < curve.End)
                Add([new(i, 1, -1), new(i + 1, -1, 1)], CurveDamping, 0);
        }
        Matrix<double> half = Matrix<double>.Build.Dense(size, size, normal);
        (half + half.Transpose()).Cholesky().Solve(Vector<double>.Build.Dense(right)).AsArray().CopyTo(smooth, 0);
        for (int k = 0; k < picks.Count; k++)
        {
            double fitted = 0;
            foreach (Term term in Fill(row, picks[k]))
                fitted += term.Of(smooth);
            left[k] -= fitted;
        }

        // Each pair of terms is added once, and the transpose has the other half.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void Add(ReadOnlySpan<Term> terms, double weight, double time)
        {
            for (int n = 0; n < terms.Length; n++)
            {
                int i = terms[n].Index;
                double one = weight * terms[n].One;
                double next = weight * terms[n].Next;
                Span<double> upper = normal.AsSpan(i * size, size), lower = normal.AsSpan((i + 1) * size, size);
                terms[n].AddTo(right, weight * time);
                terms[n].AddTo(upper, one / 2);
                terms[n].AddTo(lower, next / 2);
                foreach (ref readonly Term other in terms[..n])
                {
                    other.AddTo(upper, one);
                    other.AddTo(lower, next);
                }
            }
        }
    }

    private void SolveOwn(List<Refraction> picks, double[] weights, double[] left)
    {
        double[] sums = new double[own.Length], totals = new double[own.Length], counts = new double[own.Length];
        foreach (bool isSource in (bool[])[true, false])
        {
            int Station(int k) => isSource ? picks[k].Source : picks[k].Receiver;
            Array.Clear(totals);
            for (int k = 0; k < picks.Count; k++)
            {
                int at = Station(k);
                sums[at] += weights[k] * (left[k] + own[at]);
                totals[at] = totals[at] + weights[k];
                counts[at]++;
            }
            for (int at = 0; at < own.Length; at++)
            {
                if (!(totals[at] > 0))
                    continue;
                sums[at] = (sums[at] / totals[at] / (1 + (OwnDamping / counts[at]))) - own[at];
                own[at] += sums[at];
                Weights[at] = totals[at];
            }
            for (int k = 0; k < picks.Count; k++)
                left[k] -= totals[Station(k)] > 0 ? sums[Station(k)] : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<Term> Fill(Span<Term> row, Refraction pick)
    {
        ref readonly var source = ref stations[pick.Source];
        ref readonly var receiver = ref stations[pick.Receiver];
        (Term from, Term to) = source.Place < receiver.Place ? (source.Slowness, receiver.Slowness) : (receiver.Slowness, source.Slowness);
        double reach = pick.Offset / longest;
        row[0] = source.Delay;
        row[1] = receiver.Delay;
        row[2] = to;
        row[3] = new(from.Index, -from.One, -from.Next);
        row[4] = deep.Term((source.Place + receiver.Place) / 2, reach * reach);
        row[5] = curve.Term(Math.Max(pick.Offset, curve.First), Math.Min(1, pick.Offset / curve.First));
        return row;
    }

    /// <summary>The weights of two neighbouring unknowns.</summary>
    private readonly record struct Term(int Index, double One, double Next)
    {
        public double Of(double[] values) => (One * values[Index]) + (Next * values[Index + 1]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddTo(Span<double> values, double factor)
        {
            Span<double> both = values.Slice(Index, 2);
            (Vector128.Create<double>(both) + (Vector128.Create(One, Next) * factor)).CopyTo(both);
        }
    }

    /// <summary>
    /// A function that is straight between even nodes, whose values are a run of the unknowns from <paramref name="Start"/>.
    /// </summary>
    private readonly record struct Basis(int Start, double First, double Last, double Step)
    {
        public int End { get; } = Start + 2 + (int)((Last - First) / Step);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Term Term(double at, double factor)
        {
            double index = (at - First) / Step;
            int node = Math.Clamp((int)index, 0, End - Start - 2);
            return new(Start + node, factor * (node + 1 - index), factor * (index - node));
        }

        public double At(double[] values, double at) => Term(at, 1).Of(values);
    }
}
