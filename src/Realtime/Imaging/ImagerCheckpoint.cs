using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>
/// The imager's state as bytes: a JSON head, then field, spectra, model, stack and statics as raw arrays. It only saves time, so its
/// layout is no promise: one of another version, other settings or other bins is refused, and all is made again from the archive.
/// </summary>
/// <param name="IsBehind">The line has changed since it was written.</param>
internal sealed record ImagerCheckpoint(LineWork? Work, LineImage? Image, int NextReview, bool IsSettled, bool IsBehind)
{
    private const int Version = 4;

    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static void Write(
        Stream stream, ImagingSettings settings, ShotIndex shots, LineWork? work, LineImage? image, int nextReview, bool isSettled)
    {
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        writer.Write(Version);
        writer.Write(work?.Model is not null && image is not null);
        if (work?.Model?.Field is not { } field || image is null)
            return;

        int[] lagging = [.. work.Lagging];
        LineFrame frame = work.Cube.Layout.Frame;
        PagedTable<GatherSpectrum> spectra = work.Cube.Spectra;
        double[] ends = spectra.Count == 0 ? [] : [work.Cube.Layout.CentreOf(spectra.First), work.Cube.Layout.CentreOf(spectra.Last)];
        WriteArray<byte>(writer, JsonSerializer.SerializeToUtf8Bytes(
            new Head(
                JsonSerializer.Serialize(settings, Json), frame.BinWidth,
                [.. ends.Select(along => new Mark(along, frame.At(along)))],
                work.Cube.Layout.Recipe, field.Layers, field.Spacing, field.First, field.Last, lagging,
                image.Revision, image.NewestShotId, image.Findings, nextReview, isSettled),
            Json));
        for (int node = field.First; node <= field.Last; node++)
            WriteArray<double>(writer, field[node]);
        WriteArray<ShotFootprint>(writer, [.. shots.Footprints]);
        work.Unsettled.Save(writer);
        spectra.Save(writer);
        work.Model.Save(writer);
        work.Stack.Save(writer);
        work.Statics.Save(writer);
    }

    public static ImagerCheckpoint Read(Stream stream, ImagingSettings settings, ShotIndex shots, LineFrame? frame, IPageStore? pages)
    {
        using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
        try
        {
            if (reader.ReadInt32() != Version)
                throw new InvalidDataException("The checkpoint is of another version.");
            if (!reader.ReadBoolean())
                return new ImagerCheckpoint(null, null, 1, true, shots.Count > 0);
            Head head = JsonSerializer.Deserialize<Head>(ReadArray<byte>(reader, null), Json)
                ?? throw new InvalidDataException("The checkpoint is empty.");
            if (head.Settings != JsonSerializer.Serialize(settings, Json))
                throw new InvalidDataException("The checkpoint was made with other settings.");
            if (frame is not { IsAreal: false } || frame.BinWidth != head.BinWidth
                || head.Marks.Any(mark => Math.Abs(frame.Along(mark.Place) - mark.Along) > 0.05 * frame.BinWidth))
                throw new InvalidDataException("The checkpoint was made with other bins.");
            return Restore(reader, head, new PagedRecords(new GatherLayout(frame, head.Recipe), pages), settings, shots);
        }
        catch (Exception error) when (error is EndOfStreamException or JsonException or ArgumentException)
        {
            throw new InvalidDataException("The checkpoint is damaged.", error);
        }
    }

    private static ImagerCheckpoint Restore(
        BinaryReader reader, Head head, PagedRecords records, ImagingSettings settings, ShotIndex shots)
    {
        var work = new LineWork(records, settings, shots);
        var field = new SlownessField(head.Layers, head.Spacing, head.FirstNode, ReadArray<double>(reader, head.Layers.Count));
        for (int node = head.FirstNode + 1; node <= head.LastNode; node++)
        {
            field.Cover(node, node);
            ReadArray<double>(reader, head.Layers.Count).CopyTo(field[node], 0);
        }
        ShotFootprint[] saved = ReadArray<ShotFootprint>(reader, null);
        work.Unsettled.Load(reader);
        work.Cube.Spectra.Load(reader);
        work.Model = new LiveModel(work.Cube, field, settings, records);
        work.Model.Load(reader);
        work.Stack.Load(reader);
        work.Statics.Load(reader);

        shots.Relay(records.Layout.Frame);
        foreach (int gather in head.Lagging)
            work.MarkStale(gather, gather);
        ShotFootprint[] changed =
        [
            .. saved.ExceptBy(shots.Footprints.Select(shot => (shot.Id, shot.Signature)), shot => (shot.Id, shot.Signature)),
            .. shots.Footprints.ExceptBy(saved.Select(shot => (shot.Id, shot.Signature)), shot => (shot.Id, shot.Signature)),
        ];
        foreach (ShotFootprint shot in changed)
            work.MarkStale(shot);
        LineImage? image = work.Describe(head.Revision, head.NewestShotId, head.Findings);
        return new ImagerCheckpoint(work, image, head.NextReview, head.IsSettled, changed.Length + head.Lagging.Length > 0);
    }

    private static void WriteArray<T>(BinaryWriter writer, ReadOnlySpan<T> values)
        where T : struct
    {
        writer.Write(values.Length);
        writer.Write(MemoryMarshal.AsBytes(values));
    }

    private static T[] ReadArray<T>(BinaryReader reader, int? expected)
        where T : struct
    {
        int length = reader.ReadInt32();
        if (length is < 0 or > 1 << 26 || length != (expected ?? length))
            throw new InvalidDataException("The checkpoint is damaged.");
        var values = new T[length];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    /// <summary>A distance along the line with its place on the map, by which to tell that the frame is still the same.</summary>
    private sealed record Mark(double Along, Point Place);

    private sealed record Head(
        string Settings,
        double BinWidth,
        Mark[] Marks,
        Recipe Recipe,
        Layering Layers,
        double Spacing,
        int FirstNode,
        int LastNode,
        int[] Lagging,
        int Revision,
        int NewestShotId,
        ImmutableArray<Finding> Findings,
        int NextReview,
        bool IsSettled);
}
