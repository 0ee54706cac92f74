using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Velocity;

/// <summary>
/// What the ground is expected to be like (Toldi, 1984, equation 18), as weighted squares of differences on a rectangle of nodes.
/// Most ground changes little along its beds and some changes a lot, so the allowance for change grows where the model already has
/// some: quiet ground stays flat, and lenses, faults and slow beds stay compact. Nodes outside the rectangle are held.
/// The cost is ½ Σ ((difference of ln s − its expected value) / deviation)².
/// </summary>
internal sealed class Prior : ILinearOperator
{
    /// <summary>Dipping events stack faster than any rock, and would lead the deepest layers there.</summary>
    public const double FastestRock = 6500;

    // How far the change from layer to layer, and the change in that, may depart from the trend's. Set by trial on modelled lines.
    private const double SlopeDeviation = 0.1, BendDeviation = 0.06;

    /// <summary>A dip is not known exactly, so this share of the change that following it brings is allowed for besides.</summary>
    private const double DipDoubt = 0.3;

    /// <summary>They grow by this multiple of the departure that the data have won. More lets noise ripple a smooth model.</summary>
    private const double Yielding = 1.5;

    // Deviations of the lateral difference, and of its change from layer to layer, as multiples of the lateral bend's. Set by trial on
    // modelled lines.
    private const double LateralSlope = 1.5, LateralTwist = 0.5;

    /// <summary>Water is known to about 3 m/s.</summary>
    public const double WaterDeviation = 0.002;

    // How far ln s may pass the fastest rock's, or the direct wave's in the top layer. The second is looser, being measured.
    private const double RockBoundDeviation = 0.02, SurfaceBoundDeviation = 0.04;

    /// <summary>For a layer of a node, on each track and in its column. A list that grew would leave twice its size in garbage.</summary>
    private const int LateralTerms = 3, VerticalTerms = 5;

    /// <summary>The terms of a free node reach two nodes to each side, and their allowances one more.</summary>
    private const int Reach = 3;

    private readonly List<Term> terms;
    private readonly float[] residuals;
    private readonly Layering layering;
    private readonly int layers;

    /// <summary>The terms before this one are lateral.</summary>
    private readonly int firstVertical;

    /// <param name="lateralDeviation">The lateral change from node to node that is allowed anywhere, in the logarithm of slowness.</param>
    /// <param name="water">The depth of known water at a node, and the logarithm of its slowness.</param>
    public Prior(
        SlownessField field, CellBox free, double lateralDeviation, double surfaceVelocity,
        Func<Cell, (double Depth, double LogSlowness)> water, BedSlopes? beds = null)
    {
        layering = field.Layers;
        layers = layering.Count;
        ModelSize = free.Count * layers;
        PriorNode NodeAt(Cell node) => new(field[node], free.Holds(node) ? free.IndexOf(node) : -1);
        Cell[][] tracks = double.IsFinite(lateralDeviation) ? [.. Tracks(field, free).Select(track => track.Cells.ToArray())] : [];
        terms = new(layers * ((LateralTerms * tracks.Sum(track => track.Length - 1)) + (VerticalTerms * free.Count)));
        foreach (Cell[] track in tracks)
        {
            PriorNode[] nodes = Array.ConvertAll(track, NodeAt);
            double[][] falls = [.. track.Zip(track[1..], (node, next) => beds?.Falls(node, next) ?? new double[layers])];
            for (int node = 0; node + 1 < track.Length; node++)
                AddLateral(nodes, falls, node, lateralDeviation);
        }
        firstVertical = terms.Count;
        foreach (Cell node in free.Cells)
            AddVertical(NodeAt(node), surfaceVelocity, water(node), field.Top?.Invoke(field.Grid.PlaceOf(node)));
        residuals = new float[terms.Count];
    }

    /// <summary>On some nodes of a line.</summary>
    public Prior(
        SlownessField field, int first, int last, double lateralDeviation, double surfaceVelocity,
        Func<int, (double Depth, double LogSlowness)> water)
        : this(field, new CellBox(new(first, 0), new(last, 0)), lateralDeviation, surfaceVelocity, node => water(node.Column))
    {
    }

    public int ModelSize { get; }

    public int DataSize => terms.Count;

    /// <summary>The cost of the model after a change. Its gradient is added to <paramref name="gradient"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Cost(ReadOnlySpan<float> change, Span<float> gradient)
    {
        ReadOnlySpan<Term> all = CollectionsMarshal.AsSpan(terms);
        Array.Clear(residuals);
        Forward(change, residuals);
        double cost = 0;
        for (int t = 0; t < all.Length; t++)
        {
            float residual = residuals[t] + all[t].Residual;
            residuals[t] = all[t].IsOneSided && residual < 0 ? 0 : residual;
            cost += residuals[t] * residuals[t];
        }
        Adjoint(residuals, gradient);
        return cost / 2;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        ReadOnlySpan<Term> all = CollectionsMarshal.AsSpan(terms);
        for (int t = 0; t < all.Length; t++)
        {
            for (int i = 0; i < all[t].Count; i++)
                data[t] += all[t].Taps[i].Weight * model[all[t].Taps[i].Unknown];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        ReadOnlySpan<Term> all = CollectionsMarshal.AsSpan(terms);
        for (int t = 0; t < all.Length; t++)
        {
            for (int i = 0; i < all[t].Count; i++)
                model[all[t].Taps[i].Unknown] += all[t].Taps[i].Weight * data[t];
        }
    }

    /// <summary>
    /// Makes it a fitting goal for a linear solver, and returns the goal's target. Bounds that the model is well within are dropped.
    /// Those that it is just within hold it where it is, or it would swing across them from one solve to the next.
    /// </summary>
    public float[] Linearise()
    {
        terms.RemoveAll(term => term.IsSlack);
        return [.. terms.Select(term => term.IsOneSided ? -Math.Max(term.Residual, 0) : -term.Residual)];
    }

    public void AddNormal(BandedCholesky matrix)
    {
        foreach (Term term in terms)
        {
            if (term.IsSlack)
                continue;
            for (int a = 0; a < term.Count; a++)
            {
                for (int b = 0; b <= a; b++)
                {
                    (int one, int other) = (term.Taps[a].Unknown, term.Taps[b].Unknown);
                    matrix[Math.Max(one, other), Math.Min(one, other)] += (double)term.Taps[a].Weight * term.Taps[b].Weight;
                }
            }
        }
    }

    /// <summary>Adds each free node's own block of the vertical terms' normal matrix, and the diagonal of the lateral terms'.</summary>
    public void AddNormal(Span<float> blocks, Span<float> lateral)
    {
        ReadOnlySpan<Term> all = CollectionsMarshal.AsSpan(terms);
        for (int t = 0; t < all.Length; t++)
        {
            ReadOnlySpan<(int Unknown, float Weight)> taps = all[t].Taps[..(all[t].IsSlack ? 0 : all[t].Count)];
            foreach ((int unknown, float weight) in taps)
            {
                if (t < firstVertical)
                {
                    lateral[unknown] += weight * weight;
                    continue;
                }
                foreach ((int other, float its) in taps)
                    blocks[(unknown * layers) + (other % layers)] += weight * its;
            }
        }
    }

    /// <summary>The rows and the columns of nodes through the free ones. A line's columns have one node each, and so no terms.</summary>
    private static IEnumerable<CellBox> Tracks(SlownessField field, CellBox free)
    {
        (Cell first, Cell last) = free.Widened(Reach).Within(field.Box);
        for (int row = free.First.Row; row <= free.Last.Row; row++)
            yield return new(first with { Row = row }, last with { Row = row });
        for (int column = free.First.Column; column <= free.Last.Column; column++)
            yield return new(first with { Column = column }, last with { Column = column });
    }

    /// <param name="falls">Metres by which the bed in each layer falls from each node to the next.</param>
    private void AddLateral(PriorNode[] track, double[][] falls, int node, double lateralDeviation)
    {
        PriorNode one = track[node];
        PriorNode next = track[node + 1];
        for (int layer = 0; layer < layers; layer++)
        {
            double bed = layering.Under(layer, falls[node][layer]), burial = Layering.At(one.Column, bed) - one.Column[layer];
            double variance = (lateralDeviation * lateralDeviation) + LateralVariance(track, falls, node, layer);
            double allowance = Math.Sqrt(variance + (DipDoubt * DipDoubt * burial * burial));
            AddAlongBed(LateralSlope * allowance, [(one, layer, -1), (next, bed, 1)]);
            if (layer + 1 < layers)
            {
                double below = layering.Under(layer + 1, falls[node][layer + 1]);
                AddAlongBed(LateralTwist * allowance, [(one, layer, 1), (one, layer + 1, -1), (next, bed, -1), (next, below, 1)]);
            }
            if (node + 2 < track.Length)
            {
                double back = layering.Under(layer, -falls[node][layer]), on = layering.Under(layer, falls[node + 1][layer]);
                AddAlongBed(allowance, [(one, back, 1), (next, layer, -2), (track[node + 2], on, 1)]);
            }
        }
    }

    /// <summary>It expects the change that burial brings: see <see cref="Layering.AlongBed"/>.</summary>
    private void AddAlongBed(double deviation, ReadOnlySpan<(PriorNode Node, double Layer, double Weight)> stencil)
    {
        double burial = 0;
        foreach ((_, double layer, double weight) in stencil)
            burial += weight * Layering.At(layering.Trend, layer);
        Add(deviation, burial, stencil);
    }

    // The mean square of the lateral change around an unknown.
    private double LateralVariance(PriorNode[] track, double[][] falls, int node, int layer)
    {
        double sum = 0;
        for (int across = node > 0 ? -1 : 0; across <= 1 && node + across + 1 < track.Length; across++)
        {
            double[] before = track[node + across].Column, after = track[node + across + 1].Column;
            for (int down = -1; down <= 1; down++)
            {
                int near = Math.Clamp(layer + down, 0, layers - 1);
                double change = layering.AlongBed(after, near, falls[node + across][near]) - before[near];
                sum += (2 - Math.Abs(across)) * (2 - Math.Abs(down)) * change * change;
            }
        }
        return sum / 16; // The sum of the weights.
    }

    private void AddVertical(PriorNode node, double surfaceVelocity, (double Depth, double LogSlowness) water, KnownTop? top)
    {
        double[] trend = layering.Trend;
        double floor = 0;
        int wet = 0;
        for (int layer = 0; layer < layers; layer++)
        {
            floor += layering.Thickness[layer];
            if (floor <= water.Depth)
            {
                wet++;
                Add(WaterDeviation, water.LogSlowness, [(node, layer, 1)]);
                continue;
            }
            Add(1, trend[layer], [(node, layer, 1)]);
            Add(RockBoundDeviation, Math.Log(FastestRock), [(node, layer, -1)], isOneSided: true);

            // No reflection is early enough to tell the top layers apart. The first arrivals state them, and the first is no faster
            // than those near the source.
            if (top?.Between(floor - layering.Thickness[layer], floor) is var (logSlowness, deviation))
                Add(deviation, logSlowness, [(node, layer, 1)]);
            if (layer == 0)
                Add(SurfaceBoundDeviation, Math.Log(surfaceVelocity), [(node, layer, -1)], isOneSided: true);

            // The layer that holds the sea floor is part water, so it is not tied to those around it.
            int solid = layer - (water.Depth > 0 ? wet + 1 : 0);
            if (solid >= 1)
                AddDeparture(SlopeDeviation, [(node, layer - 1, -1), (node, layer, 1)]);
            if (solid >= 2)
                AddDeparture(BendDeviation, [(node, layer - 2, 1), (node, layer - 1, -2), (node, layer, 1)]);
        }
    }

    // A sharp change costs little more than a mild one, once the search has found it.
    private void AddDeparture(double deviation, ReadOnlySpan<(PriorNode Node, double Layer, double Weight)> stencil)
    {
        double expected = 0, value = 0;
        foreach ((PriorNode node, double layer, double weight) in stencil)
        {
            expected += weight * Layering.At(layering.Trend, layer);
            value += weight * Layering.At(node.Column, layer);
        }
        double won = Yielding * (value - expected);
        Add(Math.Sqrt((deviation * deviation) + (won * won)), expected, stencil);
    }

    /// <param name="stencil">A fractional layer takes from the two about it.</param>
    private void Add(
        double deviation, double expected, ReadOnlySpan<(PriorNode Node, double Layer, double Weight)> stencil, bool isOneSided = false)
    {
        var term = new Term { IsOneSided = isOneSided };
        double value = -expected;
        foreach ((PriorNode node, double layer, double weight) in stencil)
        {
            value += weight * Layering.At(node.Column, layer);
            if (node.Index < 0)
                continue;
            term.Add((node.Index * layers) + (int)layer, (1 - (layer % 1)) * weight / deviation);
            if (layer % 1 > 0)
                term.Add((node.Index * layers) + (int)layer + 1, layer % 1 * weight / deviation);
        }
        term.Residual = (float)(value / deviation);
        if (term.Count > 0)
            terms.Add(term);
    }

    /// <summary>A node's ln s in each layer, and its place among those that the search may change; −1 for one that is held.</summary>
    private readonly record struct PriorNode(double[] Column, int Index);

    private struct Term
    {
        public Taps Taps;
        public int Count;
        public float Residual;

        /// <summary>It costs nothing while it is negative.</summary>
        public bool IsOneSided;

        /// <summary>A bound that the model is well within.</summary>
        public readonly bool IsSlack => IsOneSided && Residual < -1;

        /// <summary>Each unknown has one tap.</summary>
        public void Add(int unknown, double weight)
        {
            int at = 0;
            while (at < Count && Taps[at].Unknown != unknown)
                at++;
            Count = Math.Max(Count, at + 1);
            Taps[at] = (unknown, Taps[at].Weight + (float)weight);
        }
    }

    [InlineArray(6)]
    private struct Taps
    {
        private (int Unknown, float Weight) tap;
    }
}
