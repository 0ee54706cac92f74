using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>
/// How each node of the model stands out from the ground around it, as far as that can be trusted. A change is the logarithm of a ratio
/// of velocities, and 0 where it is not to be trusted.
/// </summary>
/// <param name="threshold">The smallest change worth reporting.</param>
internal sealed class ContrastMap(GatherLayout layout, SlownessField slowness, double threshold, IPageStore? pages)
{
    /// <summary>A standing alert is kept down to this share of its threshold, so that it does not come and go.</summary>
    public const double Hysteresis = 0.7;

    /// <summary>A node's confidence is averaged over this share of the longest offset to each side, where a body's swings lie.</summary>
    private const double ConfidenceReach = 0.2;

    /// <summary>How far to each side a step is measured, in longest offsets. Set by trial on modelled lines.</summary>
    private const double StepReach = 0.3;

    /// <summary>Nothing is reported from above this multiple of the water's depth, where a change of depth would pass for a body.</summary>
    private const double SeaFloorMargin = 1.5;

    // A line's window reaches two longest offsets each way. A patch's holds so many more nodes that a smaller and sparser one serves,
    // and that a search moves its median too little to show beyond the nodes whose confidence has changed.
    private static readonly Window LineWindow = new(Reach: 30, Stride: 1, Renewed: 30), PatchWindow = new(Reach: 18, Stride: 3, Renewed: 2);

    private readonly PagedTable<NodeContrast> contrasts = layout.NewTable<NodeContrast>(pages, GatherLayout.UnderUpdate, slowness.Spacing);
    private readonly NumberSet suspects = [];

    public double Threshold => threshold;

    /// <summary>The nodes where a lens or a step is strong enough to keep an alert.</summary>
    public IEnumerable<Cell> Suspects => suspects.Select(Grid.NodeOf);

    private NodeGrid Grid => slowness.Grid;

    private Window Background => Grid.IsAreal ? PatchWindow : LineWindow;

    private int StepNodes => Math.Max(2, (int)Math.Round(StepReach * layout.Recipe.MaxOffset / slowness.Spacing));

    /// <summary>A node against its background.</summary>
    /// <param name="bars">The error bars by which it must stand out.</param>
    public double LensAt(Cell node, int layer, int bars = 1) =>
        Sound(node, layer) is { } here ? Clear(here.Background[layer] - slowness[node][layer], here.Confidence[layer], bars) : 0;

    /// <summary>The background further along against that before, both beyond its regional slope and along its bed.</summary>
    public double StepAt(Cell node, int layer, int bars = 1)
    {
        if (Sound(node.Moved(-StepNodes, 0), layer) is not { } before || Sound(node.Moved(StepNodes, 0), layer) is not { } after)
            return 0;
        double change = before.Level[layer] - after.Level[layer] + (StepNodes * (before.Slope[layer] + after.Slope[layer]));
        if (Clear(change, Math.Min(before.Confidence[layer], after.Confidence[layer]), bars) == 0)
            return 0;
        double fall = 0;
        for (int step = -StepNodes; step < StepNodes; step++)
            fall += At(node.Moved(step, 0))?.Falls?.Along[layer] ?? 0;
        return NodeContrast.Agreed(change, before.Level[layer] - slowness.Layers.AlongBed(after.Level, layer, fall));
    }

    /// <summary>Null where a node about the place has none yet.</summary>
    public float[]? BackgroundAt(Point place)
    {
        float[] background = new float[slowness.Layers.Count];
        foreach ((Cell node, double weight) in NodeGrid.Corners(Grid.IndexOf(place), stackalloc (Cell, double)[4]))
        {
            if (At(node) is not { } contrast)
                return null;
            TensorPrimitives.MultiplyAdd(contrast.Background, (float)weight, background, background);
        }
        return background;
    }

    /// <param name="changed">The nodes about which the field or the analyses have changed.</param>
    /// <returns>The nodes that have been compared anew.</returns>
    public CellBox Update(CellBox changed, IReadOnlyDictionary<int, GatherAnalysis> analyses, BedSlopes slopes)
    {
        CellBox renewed = Grid.Widen(changed, Background.Renewed).Within(slowness.Box), read = Grid.Widen(renewed, Background.Reach);
        float[][] confidence = [.. renewed.Cells.Select(node => ConfidenceAt(node, analyses))];
        bool[] trusted = [.. read.Cells
            .Select(node => renewed.Holds(node) ? confidence[renewed.IndexOf(node)] : At(node)?.Confidence)
            .Select(layers => layers is not null && TensorPrimitives.Max(layers) >= GatherAnalysis.LowConfidence)];
        BedFalls?[] falls = [.. read.Cells.Select(node => changed.Holds(node) ? slopes.From(node) : At(node)?.Falls)];
        BedDepths beds = new(read, slowness.Layers.Count, node => falls[read.IndexOf(node)]);
        foreach ((int index, Cell node) in renewed.Cells.Index())
        {
            Cell[] window = WindowAbout(node, near => trusted[read.IndexOf(near)]);
            double water = analyses.GetValueOrDefault(layout.GatherAt(Grid.PlaceOf(node)))?.WaterDepth ?? 0;
            contrasts[Grid.KeyOf(node)] =
                NodeContrast.Of(slowness, node, window, beds, confidence[index], water) with { Falls = falls[read.IndexOf(node)] };
        }
        foreach (Cell node in Grid.Widen(renewed, StepNodes).Cells)
        {
            if (IsSuspect(node))
                suspects.Add(Grid.KeyOf(node));
            else
                suspects.Remove(Grid.KeyOf(node));
        }
        return renewed;
    }

    private static double Clear(double change, float confidence, int bars) =>
        Math.Abs(change) > bars * GatherAnalysis.SigmaOf(confidence) ? change : 0;

    private NodeContrast? At(Cell node) => contrasts.GetValueOrDefault(Grid.KeyOf(node));

    private NodeContrast? Sound(Cell node, int layer)
    {
        if (At(node) is not { } contrast)
            return null;
        bool isAtSeaFloor = contrast.WaterDepth > 0 && slowness.Layers.TopOf(layer) < SeaFloorMargin * contrast.WaterDepth;
        return isAtSeaFloor ? null : contrast;
    }

    private bool IsSuspect(Cell node) => At(node) is not null && Enumerable.Range(0, slowness.Layers.Count)
        .Any(layer => Math.Max(Math.Abs(LensAt(node, layer)), Math.Abs(StepAt(node, layer))) >= Hysteresis * threshold);

    // A window that is even about the node keeps a fault out of the anomaly, so it shrinks, by up to half, toward the edges of the data.
    private Cell[] WindowAbout(Cell node, Func<Cell, bool> isTrusted)
    {
        int reach = Background.Reach, stride = Background.Stride;
        Cell[] near = [.. Grid.Around(default, reach / stride).Cells
            .Select(step => node.Moved(stride * step.Column, stride * step.Row)).Where(isTrusted)];
        if (near.Length == 0)
            return near;
        CellBox data = CellBox.Of(near);
        int columns = Math.Max(Math.Min(node.Column - data.First.Column, data.Last.Column - node.Column), reach / 2);
        int rows = Math.Max(Math.Min(node.Row - data.First.Row, data.Last.Row - node.Row), reach / 2);
        return Array.FindAll(near, new CellBox(node.Moved(-columns, -rows), node.Moved(columns, rows)).Holds);
    }

    private float[] ConfidenceAt(Cell node, IReadOnlyDictionary<int, GatherAnalysis> analyses)
    {
        Recipe recipe = layout.Recipe;
        Cell here = layout.CellOf(layout.GatherAt(Grid.PlaceOf(node)));
        int length = Math.Max(1, (int)(ConfidenceReach * recipe.MaxOffset / layout.Width));
        GatherAnalysis?[][] sides = Array.ConvertAll(Grid.Neighbours(default), way => Enumerable.Range(1, length)
            .Select(step => analyses.GetValueOrDefault(layout.KeyOf(here.Moved(step * way.Column, step * way.Row)))).ToArray());
        float[] confidence = new float[slowness.Layers.Count];
        double top = 0;
        for (int layer = 0; layer < confidence.Length; layer++)
        {
            double through = slowness.TimeThrough(node, layer), middle = top + (through / 2);
            if (middle > recipe.Time.Last)
                break;
            confidence[layer] = LeastMean(sides, recipe.Rows.Nearest(middle));
            top += through;
        }
        return confidence;
    }

    private static float LeastMean(GatherAnalysis?[][] sides, int row)
    {
        float least = 1;
        foreach (GatherAnalysis?[] side in sides)
        {
            float sum = 0;
            foreach (GatherAnalysis? gather in side)
                sum += gather?.Confidence(row) ?? 0;
            least = Math.Min(least, sum / side.Length);
        }
        return least;
    }

    /// <summary>The nodes that make a background: every so many, up to so many away.</summary>
    /// <param name="Renewed">How far beyond a change the backgrounds are worked out again.</param>
    private sealed record Window(int Reach, int Stride, int Renewed);
}
