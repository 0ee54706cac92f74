using System.Numerics;
using System.Runtime.CompilerServices;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;

namespace Field.Realtime.Refinement.Tomography;

/// <summary>
/// Where times are calculated in every panel: at rows of vertical time, a whole number of samples apart, and classes of offset.
/// </summary>
/// <param name="Stride">Samples from one row to the next. A row's window reaches to the rows on both sides.</param>
internal sealed record PanelGrid(Recipe Recipe, int Stride, int Classes, double ClassWidth)
{
    public Axis Rows { get; } = new(Stride * Recipe.Time.Step, Stride * Recipe.Time.Step, Math.Max(1, (Recipe.Time.Count / Stride) - 1));

    /// <summary>Values in one panel, indexed <c>row * Classes + class</c>.</summary>
    public int Size => Rows.Count * Classes;

    /// <summary>Classes are as narrow as will still leave most of them a trace.</summary>
    public static PanelGrid For(Recipe recipe, Supergather[] gathers)
    {
        double longest = Math.Max(gathers.Max(gather => gather.Traces.Max(trace => Math.Abs(trace.Offset))), recipe.MaxOffset / 8);
        int fold = (int)Robust.Quantile(gathers.Select(gather => (double)gather.Traces.Length), 0.75, QuantileRule.Upper);
        int classes = Math.Clamp(fold / 2, 12, OffsetCensus.ClassCount - 2);
        int stride = Math.Max(2, (int)Math.Round(2 * recipe.Rows.Step / recipe.Time.Step));
        return new PanelGrid(recipe, stride, classes, 1.001 * longest / classes);
    }
}

/// <summary>
/// A supergather in classes of offset. Over a flat reflector a ray and its reverse take the same time, so signs are dropped.
/// </summary>
internal sealed class Panel
{
    private readonly PanelGrid grid;
    private readonly GatherTrace[][] cells;
    private readonly double[] mutes;

    public Panel(Supergather gather, PanelGrid grid)
    {
        this.grid = grid;
        Along = gather.Along;
        ILookup<int, GatherTrace> sorted = gather.Traces.ToLookup(trace => (int)(Math.Abs(trace.Offset) / grid.ClassWidth));
        cells = [.. Enumerable.Range(0, grid.Classes).Select(c => sorted[c].ToArray())];
        Offsets = [.. cells.Select((cell, c) => (float)Math.Max(
            cell.Length == 0 ? (c + 0.5) * grid.ClassWidth : Math.Sqrt(cell.Average(t => t.Offset * t.Offset)), 0.01 * grid.ClassWidth))];
        Heights = [.. cells.Select(cell => cell.Length == 0 ? 0 : (float)cell.Average(trace => trace.Height))];
        mutes = [.. cells.Select(cell => cell.Length == 0 ? 0 : cell.Average(trace => trace.MuteTime))];
        Samples = new float[grid.Classes * grid.Recipe.Time.Count];
        Folds = new float[grid.Size];
    }

    public double Along { get; }

    /// <summary>Of each class, ascending.</summary>
    public float[] Offsets { get; }

    public float[] Heights { get; }

    /// <summary>The mean trace of each class, as last moved out.</summary>
    public float[] Samples { get; }

    /// <summary>The traces behind each window of <see cref="Samples"/>, fading to none at the mutes and the end of the record.</summary>
    public float[] Folds { get; }

    public Span<float> Trace(int offsetClass) => Samples.AsSpan(offsetClass * grid.Recipe.Time.Count, grid.Recipe.Time.Count);

    /// <summary>Moves every trace from its calculated times, which need not be hyperbolas, to vertical time.</summary>
    public void MoveOut(ReadOnlySpan<float> times)
    {
        Axis time = grid.Recipe.Time, rows = grid.Rows;
        float[] lags = new float[time.Count + Vector<float>.Count], arrivals = new float[lags.Length], atRows = new float[rows.Count];
        Array.Clear(Samples);
        for (int c = 0; c < grid.Classes; c++)
        {
            for (int row = 0; row < rows.Count; row++)
            {
                double arrival = times[(row * grid.Classes) + c], half = rows.Step / 2;
                atRows[row] = (float)(((arrival * arrival) - (rows[row] * rows[row])) / (time.Step * time.Step));
                Folds[(row * grid.Classes) + c] = (float)(cells[c].Length * Ramp((arrival - mutes[c]) / half)
                    * Ramp((time.Last - arrival) / half)
                    * Ramp(((SquaredTimeGrid.StretchLimit * rows[row]) - arrival) / (0.1 * rows[row])));
            }
            if (cells[c].Length > 0)
                Interpolate(atRows, lags.AsSpan(0, time.Count));
            foreach (GatherTrace trace in cells[c])
                Add(trace.Samples, lags, (float)Math.Pow(trace.Offset / Offsets[c], 2), 1f / cells[c].Length, arrivals, Trace(c));
        }

        static double Ramp(double value) => Math.Clamp(value, 0, 1);
    }

    /// <summary>The panel as last moved out, with its mutes, for people to look at.</summary>
    public ImageGather Show()
    {
        Axis time = grid.Recipe.Time;
        int[] live = [.. Enumerable.Range(0, grid.Classes).Where(c => cells[c].Length > 0)];
        return new ImageGather(Along, time, false, [.. live.Select(c => Offsets[c])], [.. live.Select(Muted)]);

        float[] Muted(int c)
        {
            float[] shares = [.. Enumerable.Range(0, grid.Rows.Count).Select(row => Folds[(row * grid.Classes) + c] / cells[c].Length)];
            return [.. Trace(c).ToArray().Select((value, i) => value * grid.Rows.Interpolate(shares, time[i]))];
        }
    }

    // Within a class, t² − τ² is taken to grow as the square of offset.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(ReadOnlySpan<float> trace, float[] lags, float scale, float share, float[] arrivals, Span<float> sum)
    {
        for (int i = 0; i < sum.Length; i += Vector<float>.Count)
        {
            Vector<float> vertical = Vector<float>.Indices + new Vector<float>(i);
            Vector.SquareRoot(Vector.Abs((vertical * vertical) + (scale * new Vector<float>(lags, i)))).CopyTo(arrivals, i);
        }
        for (int i = 0; i < sum.Length; i++)
        {
            int below = float.ConvertToIntegerNative<int>(arrivals[i]);
            if ((uint)below < (uint)(trace.Length - 1))
                sum[i] += share * (trace[below] + ((arrivals[i] - below) * (trace[below + 1] - trace[below])));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interpolate(float[] atRows, Span<float> samples)
    {
        for (int row = -1, i = 0; i < samples.Length; row++)
        {
            float value = atRows[Math.Clamp(row, 0, atRows.Length - 1)];
            float step = (atRows[Math.Min(row + 1, atRows.Length - 1)] - value) / grid.Stride;
            for (int k = 0; k < grid.Stride && i < samples.Length; k++)
                samples[i++] = value + (k * step);
        }
    }
}
