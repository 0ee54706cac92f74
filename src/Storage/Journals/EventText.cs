using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Field.Realtime.Engine;

namespace Field.Storage.Journals;

/// <summary>Events as lines of text: a name, a space, and JSON. Names and properties that a later release adds are skipped.</summary>
internal static class EventText
{
    private static readonly Dictionary<string, Type> Types = new()
    {
        ["shot"] = typeof(LineEvent.ShotTaken),
        ["move"] = typeof(LineEvent.ShotMoved),
        ["regraded"] = typeof(LineEvent.Regraded),
        ["rejection"] = typeof(LineEvent.Rejection),
        ["corrected"] = typeof(LineEvent.Corrected),
        ["samples_lost"] = typeof(LineEvent.SamplesLost),
        ["plan"] = typeof(LineEvent.PlanChanged),
        ["plan_packed"] = typeof(PackedPlan),
        ["plan_edited"] = typeof(LineEvent.PlanEdited),
        ["plan_applied"] = typeof(LineEvent.PlanApplied),
        ["harvest_begun"] = typeof(LineEvent.HarvestBegun),
        ["harvest_ended"] = typeof(LineEvent.HarvestEnded),
        ["settings"] = typeof(LineEvent.SettingsChanged),
        ["set_up"] = typeof(LineEvent.SetUp),
        ["report"] = typeof(LineEvent.Reported),
        ["vibrators"] = typeof(LineEvent.VibratorsReported),
        ["alert"] = typeof(LineEvent.AlertChanged),
        ["model"] = typeof(LineEvent.ModelRevised),
        ["refined"] = typeof(LineEvent.ModelRefined),
        ["chosen"] = typeof(LineEvent.ModelChosen),
        ["checked"] = typeof(LineEvent.BodyChecked),
        ["noted"] = typeof(LineEvent.ShotNoted),
        ["waived"] = typeof(LineEvent.Waived),
        ["file"] = typeof(FileTaken),
        ["damage"] = typeof(DamageReported),
        ["receiver_lines"] = typeof(ReceiverLines),
    };

    private static readonly Dictionary<Type, string> Names = Types.ToDictionary(type => type.Value, type => type.Key);

    public static IEnumerable<Type> Kinds => Types.Values;

    /// <summary>Loads the code that reads a shot, which takes longer than reading a short line. Any thread may call it.</summary>
    public static void Prepare() => Parse("{}"u8, typeof(LineEvent.ShotTaken));

    public static void Write(IBufferWriter<byte> output, LineEvent happened)
    {
        Encoding.ASCII.GetBytes($"{Names[happened.GetType()]} ", output);
        using (Utf8JsonWriter json = new(output))
            JsonSerializer.Serialize(json, happened, StoredJson.Rules.GetTypeInfo(happened.GetType()));
        output.Write("\n"u8);
    }

    /// <summary>Reads up to the end or an empty line, and leaves <paramref name="text"/> at what follows.</summary>
    public static List<LineEvent> Read(ref ReadOnlySpan<byte> text)
    {
        List<LineEvent> events = [];
        while (text.IndexOf((byte)'\n') is >= 0 and var end)
        {
            ReadOnlySpan<byte> line = text[..end];
            text = text[(end + 1)..];
            if (line.IsEmpty)
                break;
            int space = line.IndexOf((byte)' ');
            if (space is > 0 and < 64 && Types.TryGetValue(Encoding.ASCII.GetString(line[..space]), out Type? type)
                && Parse(line[space..], type) is { } read)
                events.Add(read);
        }
        return events;
    }

    private static LineEvent? Parse(ReadOnlySpan<byte> json, Type type)
    {
        JsonTypeInfo layout = StoredJson.Rules.GetTypeInfo(type);
        try
        {
            return (LineEvent?)JsonSerializer.Deserialize(json, layout);
        }
        catch (Exception unknown) when (unknown is JsonException or InvalidOperationException or NotSupportedException)
        {
            // Its checksum held, so a later release wrote it: an alert of a new kind, say.
            return null;
        }
    }
}
