using System.Runtime.CompilerServices;
using Field.Realtime.Numerics;

namespace Field.Realtime.Refinement.Depth;

/// <summary>The times from the stations around one place to each sample under it, or a gradient by them.</summary>
/// <param name="rows">The number of samples.</param>
internal sealed class PlaceTable(int stations, int rows)
{
    public int Rows { get; } = rows;

    /// <summary>Metres from the place.</summary>
    public Axis Stations { get; set; }

    public float[] Depth { get; } = new float[rows];

    /// <summary>Time over straight distance, by station and then sample.</summary>
    public float[] MeanSlowness { get; } = new float[stations * rows];
}

/// <summary>
/// Traveltimes from a station at every node of the model to the ground under some places. They are held at the model's levels, and
/// handed out at the depths of evenly spaced vertical times, so that an event stays on its sample while the velocities change.
/// </summary>
internal sealed class TimeTables
{
    private const int Levels = Wavefront.Levels;

    private readonly DepthModel model;
    private readonly Axis places;
    private readonly Axis times;
    private readonly Wavefront wavefront;
    private readonly double reach;
    private readonly int stations;
    private readonly float[] means;
    private readonly float[] byMean;
    private readonly double[] bySlowness;
    private readonly double[] column = new double[DepthModel.LayerCount];
    private readonly int[] layers;
    private readonly float[] shares;

    /// <param name="times">Two-way vertical times, all above zero.</param>
    /// <param name="reach">How far from a place a source or receiver can be.</param>
    public TimeTables(DepthModel model, Axis places, Axis times, double reach)
    {
        this.model = model;
        this.places = places;
        this.times = times;
        this.reach = reach + model.Along.Step;
        stations = Math.Min((int)(2 * this.reach / model.Along.Step) + 2, model.Along.Count);
        wavefront = new Wavefront(model, places, this.reach + (2 * model.Along.Step));
        means = new float[places.Count * stations * Levels];
        byMean = new float[places.Count * stations * Levels];
        bySlowness = new double[model.Size];
        layers = new int[times.Count];
        shares = new float[times.Count];
    }

    public PlaceTable NewTable() => new(stations, times.Count);

    /// <summary>Traces the model as it now is, and starts a new gradient.</summary>
    public void Trace(CancellationToken cancel)
    {
        Array.Clear(byMean);
        Array.Clear(bySlowness);
        wavefront.Load();
        for (int node = 0; node < model.Along.Count; node++)
        {
            cancel.ThrowIfCancellationRequested();
            wavefront.Trace(node);
            for (int target = 0; target < wavefront.TargetCount; target++)
            {
                int start = Start(wavefront.FirstTarget + target, node);
                for (int level = 0; start >= 0 && level < Levels; level++)
                    means[start + level] = wavefront.MeanSlowness(target, level);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(int place, PlaceTable table)
    {
        (int first, int last) = StationsOf(place);
        table.Stations = new Axis(model.Along[first] - places[place], model.Along.Step, last - first + 1);
        (int node, double across) = NodeOf(place);
        for (int i = 0; i < column.Length; i++)
            column[i] = double.Lerp(model.Slowness(DepthModel.Cell(node, i)), model.Slowness(DepthModel.Cell(node + 1, i)), across);
        double above = 0;
        for (int row = 0, layer = 0; row < times.Count; row++)
        {
            while (layer < column.Length - 1 && above + (column[layer] * model.Thickness[layer]) < times[row] / 2)
                above += column[layer] * model.Thickness[layer++];
            double into = ((times[row] / 2) - above) / column[layer];
            layers[row] = layer;
            shares[row] = (float)Math.Min(into / model.Thickness[layer], 1);
            table.Depth[row] = (float)(model.Tops[layer] + into);
        }
        for (int station = 0; station < table.Stations.Count; station++)
        {
            ReadOnlySpan<float> mean = means.AsSpan(((place * stations) + station) * Levels, Levels);
            Span<float> rows = table.MeanSlowness.AsSpan(station * times.Count, times.Count);
            for (int row = 0; row < rows.Length; row++)
                rows[row] = mean[layers[row]] + (shares[row] * (mean[layers[row] + 1] - mean[layers[row]]));
        }
    }

    /// <summary>The adjoint of the last <see cref="Fill"/>. It uses up <paramref name="gradient"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Collect(int place, PlaceTable table, PlaceTable gradient)
    {
        float[] byDepth = gradient.Depth;
        Span<float> rates = stackalloc float[DepthModel.LayerCount];
        for (int station = 0; station < table.Stations.Count; station++)
        {
            int start = ((place * stations) + station) * Levels;
            for (int layer = 0; layer < rates.Length; layer++)
                rates[layer] = (means[start + layer + 1] - means[start + layer]) / (float)model.Thickness[layer];
            Span<float> levels = byMean.AsSpan(start, Levels), rows = gradient.MeanSlowness.AsSpan(station * times.Count, times.Count);
            for (int row = 0; row < rows.Length; row++)
            {
                if (rows[row] == 0)
                    continue;
                levels[layers[row]] += (1 - shares[row]) * rows[row];
                levels[layers[row] + 1] += shares[row] * rows[row];
                byDepth[row] += shares[row] < 1 ? rates[layers[row]] * rows[row] : 0;
            }
            rows.Clear();
        }

        // A slower layer lifts every sample below its top, by the added time over the slowness at the sample.
        (int node, double across) = NodeOf(place);
        double below = 0;
        for (int layer = column.Length - 1, row = times.Count - 1; layer >= 0; layer--)
        {
            double sum = below * model.Thickness[layer];
            for (; row >= 0 && layers[row] == layer; row--)
            {
                sum -= byDepth[row] / column[layer] * (table.Depth[row] - model.Tops[layer]);
                below -= byDepth[row] / column[layer];
            }
            bySlowness[DepthModel.Cell(node, layer)] += (1 - across) * sum;
            bySlowness[DepthModel.Cell(node + 1, layer)] += across * sum;
        }
        Array.Clear(byDepth);
    }

    /// <summary>Takes all that was collected back up the rays, and adds it to a gradient by each cell's velocity.</summary>
    public void Adjoint(Span<double> byVelocity, CancellationToken cancel)
    {
        float[] ofStation = new float[places.Count * Levels];
        for (int node = 0; node < model.Along.Count; node++)
        {
            cancel.ThrowIfCancellationRequested();
            wavefront.Trace(node);
            Array.Clear(ofStation, 0, wavefront.TargetCount * Levels);
            for (int target = 0; target < wavefront.TargetCount; target++)
            {
                if (Start(wavefront.FirstTarget + target, node) is >= 0 and var start)
                    Array.Copy(byMean, start, ofStation, target * Levels, Levels);
            }
            wavefront.Adjoint(ofStation, bySlowness);
        }
        for (int cell = 0; cell < bySlowness.Length; cell++)
            byVelocity[cell] += bySlowness[cell] * model.SlownessRate(cell);
    }

    // Where a station's levels under a place begin, or -1 if it is out of reach.
    private int Start(int place, int node) =>
        StationsOf(place) is var (first, last) && node >= first && node <= last ? ((place * stations) + node - first) * Levels : -1;

    private (int First, int Last) StationsOf(int place)
    {
        int first = Math.Max(0, (int)Math.Ceiling(model.Along.IndexOf(places[place] - reach)));
        return (first, Math.Min(model.Along.Count - 1, (int)model.Along.IndexOf(places[place] + reach)));
    }

    private (int Node, double Share) NodeOf(int place)
    {
        double index = Math.Clamp(model.Along.IndexOf(places[place]), 0, model.Along.Count - 1);
        int node = Math.Min((int)index, model.Along.Count - 2);
        return (node, index - node);
    }
}
