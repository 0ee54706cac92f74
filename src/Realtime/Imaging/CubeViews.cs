using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;

namespace Field.Realtime.Imaging;

/// <summary>Cuts through the cube, and the gathers behind it, for people to look at.</summary>
internal static class CubeViews
{
    private const int MostTraces = 240;
    private const int MostPlaces = 2000;

    public static SemblancePanel? Panel(ImagingWork work, double along) =>
        Nearest(work, along) is { } gather ? Panel(gather, work.Recipe) : null;

    public static SemblancePanel Panel(GatherSpectrum gather, Recipe recipe)
    {
        Axis slowness = EvenSlowness(recipe), rows = recipe.Rows;
        float[] values = new float[rows.Count * slowness.Count];
        for (int row = 0; row < rows.Count; row++)
            Cut(gather, recipe, row, values.AsSpan(row * slowness.Count, slowness.Count));
        return new SemblancePanel(gather.Centre.X, gather.Census.Fold, rows, slowness, values);
    }

    public static SemblanceSlice? Slice(ImagingWork work, double time)
    {
        SemblanceCube cube = work.Cube;
        if (cube.Spectra.Count == 0)
            return null;
        Recipe recipe = work.Recipe;
        Axis slowness = EvenSlowness(recipe);
        int first = cube.Spectra.First, span = cube.Spectra.Last - first;
        int stride = 1 + (span / MostPlaces), row = recipe.Rows.Nearest(time);
        var places = new Axis(work.Layout.CentreOf(first).X, stride * work.Layout.Width, (span / stride) + 1);
        float[] values = new float[places.Count * slowness.Count];
        for (int place = 0; place < places.Count; place++)
        {
            if (cube.Spectra.TryGetValue(first + (place * stride), out GatherSpectrum? gather))
                Cut(gather, recipe, row, values.AsSpan(place * slowness.Count, slowness.Count));
        }
        return new SemblanceSlice(recipe.Rows[row], places, slowness, values);
    }

    public static MidpointGather? Midpoint(ImagingWork work, ShotIndex shots, double along)
    {
        if (Nearest(work, along) is not { } gather || work.Model?.Analyses.GetValueOrDefault(gather.Number) is not { } analysis)
            return null;
        GatherLayout layout = work.Layout;
        Axis time = layout.Recipe.Time;
        List<(float Offset, float[] Samples)> traces = [];
        foreach (ConditionedShot shot in shots.Over(gather.Number, gather.Number, layout))
            traces.AddRange(shot.Traces.Select(trace => ((float)trace.Offset, trace.Samples.ToArray())));
        int stride = 1 + ((traces.Count - 1) / MostTraces);
        traces = [.. traces.OrderBy(trace => trace.Offset).Where((_, i) => i % stride == 0)];

        var moveout = new NormalMoveout(time);
        float[] slowness = new float[time.Count];
        new SlownessSamples(layout.Recipe).Fill(analysis.LogSlowness, slowness);
        return new MidpointGather(
            gather.Centre.X, time, [.. traces.Select(t => t.Offset)], [.. traces.Select(t => t.Samples)], [.. traces.Select(Correct)]);

        float[] Correct((float Offset, float[] Samples) trace)
        {
            float[] flat = new float[time.Count];
            moveout.Set(slowness, trace.Offset);
            moveout.Adjoint(trace.Samples, flat);
            return flat;
        }
    }

    /// <summary>A record as the cube and the stack get it, on the datum. The traces that they leave out are zeros.</summary>
    public static CheckedShot? Conditioned(Imager imager, int id)
    {
        if (imager.Work is not { } work || imager.Shots.Archive.ReadHeaders(id) is not var (header, verdict))
            return null;
        using ConditionedShot? shot = imager.Shots.Condition(id, work.Layout, new(work.Recipe, KernelWidths.Widest), _ => true);
        if (shot is null)
            return null;
        Axis time = work.Recipe.Time;
        ReadOnlyMemory<float>[] samples = [.. Enumerable.Repeat<ReadOnlyMemory<float>>(new float[time.Count], header.Traces.Length)];
        foreach (ConditionedTrace trace in shot.Traces)
            samples[trace.Index] = trace.Samples.ToArray();
        return new(id, new ShotRecord(header with { Delay = 0, SampleInterval = time.Step, SampleCount = time.Count }, samples), verdict);
    }

    private static GatherSpectrum? Nearest(ImagingWork work, double along)
    {
        if (!(Math.Abs(along) < 1e8))
            return null;
        int here = work.Layout.GatherAt(along);
        return ((int[])[0, -1, 1, -2, 2]).Select(step => work.Cube.Spectra.GetValueOrDefault(here + step))
            .FirstOrDefault(one => one is not null);
    }

    // The cube's steps are even in the logarithm; half as many again keeps its resolution at the fast end.
    private static Axis EvenSlowness(Recipe recipe)
    {
        int count = 3 * recipe.LogSlowness.Count / 2;
        return new Axis(1 / recipe.Fastest, ((1 / recipe.Slowest) - (1 / recipe.Fastest)) / (count - 1), count);
    }

    private static void Cut(GatherSpectrum gather, Recipe recipe, int row, Span<float> values)
    {
        Axis slowness = EvenSlowness(recipe);
        int rows = recipe.Rows.Count;
        Span<float> line = stackalloc float[recipe.LogSlowness.Count];
        for (int w = 0; w < line.Length; w++)
            line[w] = Math.Clamp(gather[(w * rows) + row], 0, 1);
        for (int w = 0; w < values.Length; w++)
            values[w] = recipe.LogSlowness.Interpolate(line, Math.Log(slowness[w]));
    }
}
