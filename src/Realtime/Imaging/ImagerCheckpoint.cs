using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;

namespace Field.Realtime.Imaging;

/// <summary>
/// The imager's state as bytes: a JSON head, then field, spectra, model, stack and statics as raw arrays. It only saves time, so its
/// layout is no promise: one of another version, other settings or other bins is refused, and all is made again from the archive.
/// </summary>
/// <param name="IsBehind">The line has changed since it was written.</param>
internal sealed record ImagerCheckpoint(IImagingWork? Work, LineImage? Image, int NextReview, bool IsSettled, bool IsBehind)
{
    private const int Version = 6;

    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static void Write(
        Stream stream, ImagingSettings settings, ShotIndex shots, IImagingWork? work, LineImage? image, int nextReview, bool isSettled)
    {
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        writer.Write(Version);
        writer.Write(work?.HasModel is true && image is not null);
        if (work?.HasModel is not true || image is null)
            return;

        LineFrame frame = work.Layout.Frame;
        Mark[] marks = [.. shots.Footprints.Take(1).Concat(shots.Footprints.TakeLast(1)).SelectMany(shot => (Point[])[shot.From, shot.To])
            .Select(place => new Mark(Local(frame, place), place))];
        writer.WriteArray<byte>(JsonSerializer.SerializeToUtf8Bytes(
            new Head(
                JsonSerializer.Serialize(settings, Json), frame.BinWidth, frame.CrossWidth, marks, work.Layout.Recipe,
                image.Revision, image.NewestShotId, image.Findings, nextReview, isSettled),
            Json));
        writer.WriteArray<ShotFootprint>([.. shots.Footprints]);
        work.Save(writer);
    }

    public static ImagerCheckpoint Read(
        Stream stream, ImagingSettings settings, ShotIndex shots, LineFrame? frame, Func<LineFrame, Recipe, IImagingWork> newWork)
    {
        using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
        try
        {
            if (reader.ReadInt32() != Version)
                throw new InvalidDataException("The checkpoint is of another version.");
            if (!reader.ReadBoolean())
                return new ImagerCheckpoint(null, null, 1, true, shots.Count > 0);
            Head head = JsonSerializer.Deserialize<Head>(reader.ReadArray<byte>(), Json)
                ?? throw new InvalidDataException("The checkpoint is empty.");
            if (head.Settings != JsonSerializer.Serialize(settings, Json))
                throw new InvalidDataException("The checkpoint was made with other settings.");
            if (frame is null || (frame.BinWidth, frame.CrossWidth) != (head.BinWidth, head.CrossWidth)
                || head.Marks.Any(mark => Local(frame, mark.Place).DistanceTo(mark.Local) > 0.05 * frame.BinWidth))
                throw new InvalidDataException("The checkpoint was made with other bins.");
            return Restore(reader, head, newWork(frame, head.Recipe), shots);
        }
        catch (Exception error) when (error is IOException or JsonException or ArgumentException)
        {
            throw new InvalidDataException("The checkpoint is damaged.", error);
        }
    }

    private static Point Local(LineFrame frame, Point place) =>
        frame.IsAreal ? new PatchGrid(frame).Local(place) : new(frame.Along(place), 0);

    private static ImagerCheckpoint Restore(BinaryReader reader, Head head, IImagingWork work, ShotIndex shots)
    {
        ShotFootprint[] saved = reader.ReadArray<ShotFootprint>();
        work.Load(reader);
        shots.Relay(work.Layout.Frame);
        ShotFootprint[] changed =
        [
            .. saved.ExceptBy(shots.Footprints.Select(shot => (shot.Id, shot.Signature)), shot => (shot.Id, shot.Signature)),
            .. shots.Footprints.ExceptBy(saved.Select(shot => (shot.Id, shot.Signature)), shot => (shot.Id, shot.Signature)),
        ];
        foreach (ShotFootprint shot in changed)
            work.MarkStale(shot);
        LineImage? image = work.Describe(head.Revision, head.NewestShotId, head.Findings);
        return new ImagerCheckpoint(work, image, head.NextReview, head.IsSettled, work.IsBehind);
    }

    /// <summary>A place in the frame's terms and on the map, by which to tell that the frame is still the same.</summary>
    private sealed record Mark(Point Local, Point Place);

    private sealed record Head(
        string Settings,
        double BinWidth,
        double? CrossWidth,
        Mark[] Marks,
        Recipe Recipe,
        int Revision,
        int NewestShotId,
        ImmutableArray<Finding> Findings,
        int NextReview,
        bool IsSettled);
}
