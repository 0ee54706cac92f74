using System.Numerics.Tensors;
using Field.Realtime.Numerics;

namespace Field.Realtime.Refinement.Depth;

/// <summary>Migrates a line with its final model, for a person to look at.</summary>
internal static class DepthImager
{
    public static (DepthImage Image, ImmutableArray<ImageGather> Gathers) Migrate(
        RefineInput input, OffsetSection[] sections, DepthModel model, CancellationToken cancel)
    {
        var plan = new ImagePlan(sections, model, input.Recipe, input.Recipe.Time.Step, double.PositiveInfinity);

        // A trace in every bin, or every few where bins are far finer than the shortest dominant wavelength.
        double bin = input.Layout.Frame.BinWidth, slowest = 1 / model.Mean(model.Slowness).Max();
        double step = bin * Math.Max(1, Math.Floor(slowest * input.Recipe.Period / 3 / bin));
        var places = new Axis(input.From, step, (int)(((input.To - input.From) / step) + 1.001));
        double bottom = DepthModel.DepthOf(model.ToField(), input.Recipe.Time.Last);
        var depth = new Axis(0, bottom / plan.Times.Count, plan.Times.Count + 1);
        int apart = Math.Max(1, (int)Math.Round(input.Recipe.MaxOffset / 3 / step)), rows = plan.Times.Count;

        var tables = new TimeTables(model, places, plan.Times, plan.Reach);
        tables.Trace(cancel);
        PlaceTable table = tables.NewTable();
        float[] image = new float[rows], stack = new float[rows], fold = new float[rows];
        ImmutableArray<float> offsets = [.. sections.Select(section => (float)section.Offset)];
        var traces = new List<DepthTrace>();
        var gathers = new List<ImageGather>();
        for (int place = 0; place < places.Count; place++)
        {
            tables.Fill(place, table);
            Array.Clear(stack);
            Array.Fill(fold, 1);
            List<float[]>? gather = place % apart == Math.Min(apart, places.Count) / 2 ? [] : null;
            for (int section = 0; section < sections.Length; section++)
            {
                cancel.ThrowIfCancellationRequested();
                ReadOnlySpan<float> taper = plan.Taper.AsSpan(section * rows, rows);
                Array.Clear(image);
                KirchhoffSum.Migrate(plan, section, places[place], table, image);
                TensorPrimitives.Multiply(image, plan.Gain.AsSpan(section * rows, rows), image);
                TensorPrimitives.Multiply(image, taper, image);
                TensorPrimitives.Add(stack, image, stack);
                TensorPrimitives.MultiplyAdd(taper, (float)plan.Cover(section, places[place]), fold, fold);
                gather?.Add(InDepth(image, table.Depth, depth));
            }
            TensorPrimitives.Divide(stack, fold, stack);
            traces.Add(new DepthTrace(places[place], InDepth(stack, table.Depth, depth)));
            if (gather is not null)
                gathers.Add(new ImageGather(places[place], depth, InDepth: true, offsets, [.. gather]));
        }
        return (new DepthImage(depth, [.. traces]), [.. gathers]);
    }

    private static float[] InDepth(float[] rows, float[] depths, Axis depth)
    {
        float[] samples = new float[depth.Count];
        for (int i = 0, row = 0; i < samples.Length && depth[i] < depths[^1]; i++)
        {
            while (depths[row + 1] <= depth[i])
                row++;
            if (depth[i] >= depths[0])
                samples[i] = float.Lerp(rows[row], rows[row + 1], (float)(depth[i] - depths[row]) / (depths[row + 1] - depths[row]));
        }
        return samples;
    }
}
