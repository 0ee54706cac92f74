using System.IO.Hashing;
using System.Text;
using System.Text.Json.Nodes;
using Field.Appliance.Exports;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Office.Delivery;
using Field.Office.Tables;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Appliance.Link;

/// <summary>
/// Puts into the outbox whatever a line has that is not there yet. It compares the line with a note of what it has packed, so a power
/// cut at any moment loses nothing.
/// </summary>
internal sealed class LinePacker(Outbox outbox, ApplianceSettings settings)
{
    private const int LongestHistory = 50;

    private readonly Dictionary<string, Packed> lines = outbox.Recall("packed", NoteJson.Default.PackedLines) ?? [];
    private readonly Lock gate = new();

    /// <summary>The jobs whose last export has not been packed, the current one among them.</summary>
    public string[] Lines
    {
        get
        {
            lock (gate)
                return [.. lines.Keys];
        }
    }

    public void Forget(string job) => Change(job, _ => null);

    /// <summary>The snapshot is taken under the lock, so that an older one is never packed after a newer.</summary>
    public void PackAlerts(LineJob job)
    {
        lock (gate)
        {
            LineSnapshot line = job.Snapshot;
            Packed before = Of(job.Path);
            ImmutableDictionary<int, string> marks = before.Alerts;
            foreach (Alert alert in line.Alerts)
            {
                string mark = $"{alert.History.Length} {Key($"{alert.History.LastOrDefault()?.At:O} {alert.Finding.Message}")}";
                if (marks.GetValueOrDefault(alert.Id) == mark)
                    continue;
                long serial = outbox.NextSerial();
                JsonObject json = LineJson.Describe(alert with { History = [.. alert.History.TakeLast(LongestHistory)] }, line.Unit);
                json["line"] = line.Name;
                json["serial"] = serial;

                // A new wording takes the place of one that waits. A new step in its history does not.
                string key = Key($"{job.Path} {alert.Id} {alert.History.Length}");
                outbox.Put(ParcelKind.Alert, serial, key, Encoding.UTF8.GetBytes(json.ToJsonString()));
                marks = marks.SetItem(alert.Id, mark);
            }
            if (marks != before.Alerts)
                Change(job.Path, packed => packed with { Alerts = marks });
        }
    }

    /// <summary>The line's alerts, and its export if one is due.</summary>
    public async Task PackAsync(LineJob job, bool hasEnded, CancellationToken cancel)
    {
        PackAlerts(job);
        (LineSnapshot line, ILineView view) = job.View.Pin();
        Packed before = Of(job.Path);
        string mark = line.Edition;
        if (!AutomaticExport.IsDue(line, hasEnded, settings.Link.EveryShots, before.Export, before.Shots))
            return;
        line = line.ForExport(view.Refinery);
        byte[] zip = await CompactZip.PackAsync(line, settings.ExportOptionsFor(job).For(line, view), cancel);
        outbox.Put(ParcelKind.Export, outbox.NextSerial(), Key(line.Name), [.. Encoding.UTF8.GetBytes(line.Name), 0, .. zip]);
        Change(job.Path, packed => packed with { Export = mark, Shots = line.Shots.Count });
    }

    public static string Key(string text) => Convert.ToHexStringLower(XxHash3.Hash(Encoding.UTF8.GetBytes(text)));

    private Packed Of(string job)
    {
        lock (gate)
        {
            if (!lines.ContainsKey(job))
                Change(job, packed => packed);
            return lines[job];
        }
    }

    private void Change(string job, Func<Packed, Packed?> change)
    {
        lock (gate)
        {
            if (change(lines.GetValueOrDefault(job) ?? Packed.Nothing) is { } changed)
                lines[job] = changed;
            else
                lines.Remove(job);
            outbox.Note("packed", lines, NoteJson.Default.PackedLines);
        }
    }

    /// <param name="Alerts">By id, what each was like when it was last packed; and so <paramref name="Export"/> for the line.</param>
    internal sealed record Packed(ImmutableDictionary<int, string> Alerts, string Export, int Shots)
    {
        public static Packed Nothing { get; } = new([], "", 0);
    }
}
