using System.Runtime.InteropServices;
using System.Text.Json;
using Field.Acquisition.Text;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Velocity;
using Field.Storage.Disks;
using Field.Storage.Journals;

namespace Field.Storage.Models;

/// <summary>
/// One refined model on disk. Nothing makes it again unasked, so its layout is a promise, set out in docs/job-folder.md:
/// a later release may add to the head, and put further arrays after the last.
/// </summary>
internal static class ModelFile
{
    private const string Folder = "models";

    private static ReadOnlySpan<byte> Mark => "FQCR"u8;

    /// <summary>Near enough to tell whether the disk has room.</summary>
    public static long SizeOf(RefinedModel model) => sizeof(float) * (
        (7L * model.Image.Model.Columns.Count * model.Image.Model.Time.Count)
        + model.Image.Stack.Traces.Sum(trace => (long)trace.Samples.Length)
        + (model.Depth?.Traces.Sum(trace => (long)trace.Samples.Length) ?? 0)
        + model.Gathers.Sum(gather => (long)gather.Traces.Length * gather.Vertical.Count));

    /// <summary>Gives the file's checksum, once it is safe on disk.</summary>
    public static ulong Save(JobFolder job, RefinedModel model)
    {
        job.Disk.CreateFolder(job.PathOf(Folder));
        job.Disk.FlushFolder(job.Path);
        return SummedFile.Save(job.Disk, PathOf(job, model.Revision), Mark, stream => Write(stream, model));
    }

    public static bool Exists(JobFolder job, RefinedRevision revision) => job.Disk.Exists(PathOf(job, revision));

    public static bool IsSound(JobFolder job, RefinedRevision revision)
    {
        using SummedFile? file = SummedFile.Open(job.Disk, PathOf(job, revision), Mark);
        using Stream? content = file?.Checksum == revision.Checksum ? file.Read() : null;
        return content is not null;
    }

    /// <summary>Null where the file is missing, damaged or another model's.</summary>
    /// <exception cref="IOException">It cannot be read now.</exception>
    public static RefinedModel? Load(JobFolder job, RefinedRevision revision)
    {
        if (SummedFile.Load(job.Disk, PathOf(job, revision), Mark, revision.Checksum) is not { } content)
            return null;
        try
        {
            return Read(new MemoryStream(content), revision);
        }
        catch (Exception malformed) when (malformed is EndOfStreamException or JsonException)
        {
            return null;
        }
    }

    private static string PathOf(JobFolder job, RefinedRevision revision) =>
        Path.Combine(job.PathOf(Folder), $"{revision.Number:0000}.model");

    private static void Write(Stream stream, RefinedModel model)
    {
        (VelocityModel velocity, StackSection stack) = (model.Image.Model, model.Image.Stack);
        Head head = new(
            model.Revision.Method,
            model.Image.Datum,
            new Section(velocity.Time, [.. velocity.Columns.Select(column => column.Along)]),
            new Stack(stack.Time, [.. stack.Traces.Select(trace => trace.Bin)], [.. stack.Traces.Select(trace => trace.Fold)]),
            model.Depth is { } depth ? new Section(depth.Depth, [.. depth.Traces.Select(trace => trace.Along)]) : null,
            [.. model.Gathers.Select(gather => new Gather(gather.Along, gather.Vertical, gather.InDepth, gather.Offsets))])
        {
            Floating = model.Image.Floating,
        };
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(head, StoredJson.Rules.For<Head>());
        Put([json.Length], 1);
        stream.Write(json);
        foreach (ModelColumn column in velocity.Columns)
        {
            float[][] quantities = [column.Depth, column.Interval, column.Rms, column.Stacking, column.AnomalyPercent, column.Confidence];
            foreach (float[] values in quantities)
                Put(values, velocity.Time.Count);
            Put(column.Doubts, velocity.Time.Count);
        }
        foreach (StackTrace trace in stack.Traces)
            Put(trace.Samples, stack.Time.Count);
        foreach (DepthTrace trace in model.Depth?.Traces ?? [])
            Put(trace.Samples, model.Depth!.Depth.Count);
        foreach (ImageGather gather in model.Gathers)
        {
            foreach ((_, float[] trace) in gather.Offsets.Zip(gather.Traces))
                Put(trace, gather.Vertical.Count);
        }

        void Put<T>(T[] values, int count) where T : struct => stream.Write(values.Length == count
            ? MemoryMarshal.AsBytes(values.AsSpan())
            : throw new InvalidOperationException($"{model.Revision.Method} gave {values.Length} samples on an axis of {count}"));
    }

    private static RefinedModel Read(Stream stream, RefinedRevision revision)
    {
        Head head = JsonSerializer.Deserialize(Take<byte>(Take<int>(1)[0]), StoredJson.Rules.For<Head>()) ?? throw new JsonException();
        Axis time = head.Model.Axis;
        VelocityModel velocity = new(time, [.. head.Model.Along.Select(along => new ModelColumn(
            along, Floats(time), Floats(time), Floats(time), Floats(time), Floats(time), Floats(time), Take<Doubt>(time.Count)))]);
        StackSection stack = new(head.Stack.Axis, [.. head.Stack.Bins.Zip(head.Stack.Folds, (bin, fold) =>
            new StackTrace(bin, bin * revision.BinWidth, fold, Floats(head.Stack.Axis)))]);
        DepthImage? depth = head.Image is { } image
            ? new DepthImage(image.Axis, [.. image.Along.Select(along => new DepthTrace(along, Floats(image.Axis)))])
            : null;
        ImmutableArray<ImageGather> gathers = [.. head.Gathers.Select(gather => new ImageGather(
            gather.Along, gather.Axis, gather.InDepth, gather.Offsets, [.. gather.Offsets.Select(_ => Floats(gather.Axis))]))];
        LineImage whole =
            new(revision.LiveRevision, revision.NewestShotId, revision.Method, head.Datum, revision.StackPower, velocity, stack, [], []);
        return new RefinedModel(revision, whole with { Floating = head.Floating }, depth, gathers);

        float[] Floats(Axis axis) => Take<float>(axis.Count);

        T[] Take<T>(int count) where T : struct
        {
            var values = new T[count >= 0 && count <= stream.Length ? count : throw new EndOfStreamException()];
            stream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
            return values;
        }
    }

    internal sealed record Head(string Method, string Datum, Section Model, Stack Stack, Section? Image, Gather[] Gathers)
    {
        public Realtime.Statics.Datum? Floating { get; init; }
    }

    internal sealed record Section(Axis Axis, double[] Along);

    internal sealed record Stack(Axis Axis, int[] Bins, int[] Folds);

    internal sealed record Gather(double Along, Axis Axis, bool InDepth, ImmutableArray<float> Offsets);
}
