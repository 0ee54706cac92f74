using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Depth;

/// <summary>
/// The ground as the migration methods see it: thin flat layers, with slowness linear between nodes along the line. The unknown is the
/// velocity of the rock, which goes on up through any water so that it can be smooth; known water is laid over it.
/// </summary>
internal sealed class DepthModel
{
    public const int LayerCount = 40;

    private readonly int firstNode;
    private readonly Func<double, (double Depth, double LogSlowness)> water;
    private readonly double[] dry;
    private readonly double[] knownSlowness;

    private DepthModel(Axis along, double bottom, Func<double, (double Depth, double LogSlowness)> water)
    {
        Along = along;
        firstNode = (int)Math.Round(along.First / along.Step);
        this.water = water;

        // The last layer is four times as thick as the first, as resolution falls with depth.
        Thickness =
            [.. Enumerable.Range(0, LayerCount).Select(layer => bottom * (1 + (3.0 * layer / (LayerCount - 1))) / (2.5 * LayerCount))];
        Tops = [.. Enumerable.Range(0, LayerCount + 1).Select(level => Thickness.Take(level).Sum())];
        Velocity = new double[Size];
        dry = new double[Size];
        knownSlowness = new double[Size];
        for (int node = 0; node < along.Count; node++)
        {
            (double depth, double logSlowness) = water(along[node]);
            for (int layer = 0; layer < LayerCount; layer++)
            {
                int cell = Cell(node, layer);
                dry[cell] = Math.Clamp((Tops[layer + 1] - depth) / Thickness[layer], 0, 1);
                knownSlowness[cell] = (1 - dry[cell]) * Math.Exp(logSlowness);
            }
        }
    }

    public Axis Along { get; }

    public double[] Thickness { get; }

    /// <summary>The depth of each level: the top of each layer, and then the floor of the last.</summary>
    public double[] Tops { get; }

    /// <summary>Of the rock, by <see cref="Cell"/>.</summary>
    public double[] Velocity { get; }

    public int Size => Along.Count * LayerCount;

    public static int Cell(int node, int layer) => (node * LayerCount) + layer;

    /// <param name="bottom">The depth to which the layers reach.</param>
    public static DepthModel From(SlownessField field, double bottom, Func<double, (double Depth, double LogSlowness)> water)
    {
        Axis along = new(field.First * field.Spacing, field.Spacing, field.Last - field.First + 1);
        var model = new DepthModel(along, bottom, water);
        double[] tops = [.. Enumerable.Range(0, field.Layers.Count + 1).Select(field.Layers.TopOf)];
        for (int node = 0; node < model.Along.Count; node++)
        {
            double[] rock = [.. field[field.First + node].Select(value => Math.Exp(-value))];
            model.SetColumn(node, tops, rock, water(along[node]).Depth);
        }
        return model;
    }

    /// <summary>The same rock on layers that reach another depth.</summary>
    public DepthModel Relayered(double bottom)
    {
        var model = new DepthModel(Along, bottom, water);
        for (int node = 0; node < Along.Count; node++)
            model.SetColumn(node, Tops, Velocity.AsSpan(Cell(node, 0), LayerCount), 0);
        return model;
    }

    public double CentreOf(int layer) => (Tops[layer] + Tops[layer + 1]) / 2;

    public bool IsDry(int cell) => dry[cell] == 1;

    public double Slowness(int cell) => knownSlowness[cell] + (dry[cell] / Velocity[cell]);

    /// <summary>The derivative of a cell's slowness by its rock's velocity.</summary>
    public double SlownessRate(int cell) => -dry[cell] / (Velocity[cell] * Velocity[cell]);

    /// <summary>The mean of something over the nodes of each layer.</summary>
    public double[] Mean(Func<int, double> ofCell) =>
        [.. Enumerable.Range(0, LayerCount).Select(layer => Enumerable.Range(0, Along.Count).Average(node => ofCell(Cell(node, layer))))];

    public SlownessField ToField()
    {
        var layers = new Layering(Thickness, Mean(cell => Math.Log(Slowness(cell))));
        return Fields.Make(layers, Along.Step, firstNode, firstNode + Along.Count - 1, node =>
            [.. Enumerable.Range(Cell(node - firstNode, 0), LayerCount).Select(cell => Math.Log(Slowness(cell)))]);
    }

    /// <summary>The greatest depth that a two-way vertical time reaches in a field.</summary>
    public static double DepthOf(SlownessField field, double time) => Enumerable.Range(field.First, field.Last - field.First + 1)
        .Max(node => field.Layers.Integrate(field.SlownessAt(node * field.Spacing), time).Depth);

    // Linear between the centres of the given layers, leaving out those that are mostly water. Below the last, a rise goes on.
    private void SetColumn(int node, double[] tops, ReadOnlySpan<double> velocity, double seaFloor)
    {
        int above = 0, last = velocity.Length - 1;
        while (above < last && Centre(above) < seaFloor)
            above++;
        for (int layer = 0; layer < LayerCount; layer++)
        {
            double depth = CentreOf(layer);
            while (above + 1 < last && Centre(above + 1) <= depth)
                above++;
            double share = above == last ? 0 : Math.Max(0, (depth - Centre(above)) / (Centre(above + 1) - Centre(above)));
            double linear = double.Lerp(velocity[above], velocity[Math.Min(above + 1, last)], share);
            Velocity[Cell(node, layer)] = share > 1 ? Math.Max(velocity[last], Math.Min(linear, 2 * velocity[last])) : linear;
        }

        double Centre(int layer) => (tops[layer] + tops[layer + 1]) / 2;
    }
}
