using System.Security.Cryptography;
using System.Text;
using MQTTnet;

namespace Field.Appliance.Link;

/// <summary>Empties the outbox into the broker, one message at a time: alerts, then the status, then a piece of an export.</summary>
internal sealed class LinkSender
{
    /// <summary>Allowed for the headers and acknowledgements of MQTT, TLS and TCP; and for a connection with its TLS handshake.</summary>
    private const int MessageOverhead = 300, ConnectionOverhead = 6000;

    /// <summary>The rest of the day's budget is kept for alerts.</summary>
    private const double ShareBesideAlerts = 0.9;

    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(0.1);

    /// <summary>A frozen broker keeps its connection open, so only an answer as recent as this shows that it is there.</summary>
    private static readonly TimeSpan Fresh = TimeSpan.FromSeconds(15);

    /// <summary>Twice a round trip by two satellite hops, and more. On a slow link a piece of an export may take longer.</summary>
    private static readonly TimeSpan Overdue = TimeSpan.FromSeconds(5);

    private readonly LinkSettings settings;
    private readonly Outbox outbox;
    private readonly TimeProvider time;
    private volatile Tally tally;
    private volatile Exchange? exchange;
    private byte[]? status;
    private long troubledAt;
    private TimeSpan earlierOutage;

    public LinkSender(LinkSettings settings, Outbox outbox, TimeProvider time)
    {
        this.settings = settings;
        this.outbox = outbox;
        this.time = time;
        tally = outbox.Recall("sent", NoteJson.Default.Tally) ?? new Tally(0, 0, 0, 0);
        outbox.Begun = tally.Export;
        earlierOutage = TimeSpan.FromMinutes(tally.OutageMinutes);
    }

    /// <summary>Why nothing goes, as a clause; null while all is well.</summary>
    public string? Trouble { get; private set; }

    public TimeSpan TroubledFor => Trouble is null ? TimeSpan.Zero : time.GetElapsedTime(troubledAt);

    /// <summary>The same with the runs before this one, so that restarts do not put the notice off.</summary>
    public TimeSpan UnheardFor => Trouble is null ? TimeSpan.Zero : earlierOutage + TroubledFor;

    /// <summary>False until the link has been tried.</summary>
    public bool IsHeard { get; private set; }

    /// <summary>What is known of the connection, as a clause.</summary>
    public string State
    {
        get
        {
            if (Trouble is { } trouble)
                return $"Waiting: {trouble}";
            if (exchange is not { } last)
                return "Connecting";
            TimeSpan since = time.GetElapsedTime(last.At);
            string age = since.TotalMinutes < 2 ? $"{since.TotalSeconds:0} s" : $"{since.TotalMinutes:0} min";
            if (!last.IsAnswered && since > Overdue)
                return $"Waiting: the broker has not answered for {age}";
            return since > Fresh ? $"Idle: the broker last answered {age} ago" : "Connected";
        }
    }

    public bool IsDone => status is null && outbox.Waiting.IsEmpty;

    public long BytesToday => tally.Day == Today ? tally.Bytes : 0;

    public long BytesWaiting => outbox.Waiting
        .Sum(parcel => Math.Max(0, parcel.Bytes - (parcel.Serial == tally.Export ? tally.Pieces * ExportPiece.Bytes : 0)));

    private int Today => DateOnly.FromDateTime(time.GetUtcNow().UtcDateTime).DayNumber;

    /// <summary>It takes the place of one that waits. It is not stored, since each start makes a new one.</summary>
    public void SetStatus(byte[] json) => Volatile.Write(ref status, json);

    public async Task RunAsync(CancellationToken cancel)
    {
        for (double pause = 0; ; pause = Math.Min(Math.Max(1, 2 * pause), settings.RetrySeconds))
        {
            await Task.Delay(TimeSpan.FromSeconds(pause), cancel);
            if (!IsAffordable(ConnectionOverhead, 1))
                continue;
            using IMqttClient client = BrokerConnection.Create();
            try
            {
                // A broker that has forgotten the box has also lost the pieces that it had.
                bool isRemembered = await client.ConnectAsync(settings, $"fieldqc-{settings.Crew}", cancel);
                Spend(ConnectionOverhead, isRemembered ? tally : tally with { Pieces = 0 });
                exchange = new(time.GetTimestamp(), IsAnswered: true);
                while (client.IsConnected)
                {
                    if (await SendNextAsync(client, cancel))
                        pause = 0;
                    else
                        await Task.Delay(Idle, cancel);
                }
                Report("the connection was lost");
            }
            catch (Exception fault) when (BrokerConnection.IsTrouble(fault, cancel))
            {
                Report(BrokerConnection.Describe(fault));
            }
            exchange = null;
        }
    }

    private async Task<bool> SendNextAsync(IMqttClient client, CancellationToken cancel)
    {
        if (outbox.Waiting.Find(parcel => parcel.Kind == ParcelKind.Alert) is { } alert)
        {
            if (outbox.Read(alert) is { } json && !await TryAsync("alerts", json, isAlert: true))
                return false;
            outbox.Remove(alert);
            return true;
        }
        if (Volatile.Read(ref status) is { } newest)
        {
            bool hasGone = await TryAsync("status", newest, isAlert: false);
            if (hasGone)
                Interlocked.CompareExchange(ref status, null, newest);
            return hasGone;
        }
        if (outbox.Waiting.Find(parcel => parcel.Kind == ParcelKind.Export) is not { } export)
        {
            Heard();
            return false;
        }
        int index = export.Serial == tally.Export ? tally.Pieces : 0;
        if (outbox.Read(export) is not { } content || PieceOf(export, content, index) is not { } piece)
        {
            outbox.Remove(export);
            return true;
        }

        // Retained, so that an office that first subscribes later still gets each line's newest export.
        if (!await TryAsync($"export/{export.Key}/{index}", piece, isAlert: false))
            return false;
        outbox.Begun = export.Serial;
        Spend(0, tally with { Export = export.Serial, Pieces = index + 1 });
        return true;

        async Task<bool> TryAsync(string topic, byte[] payload, bool isAlert)
        {
            if (!IsAffordable(payload.Length + MessageOverhead, isAlert ? 1 : ShareBesideAlerts))
                return false;

            // Counted first, since a message that is cut off has been paid for too.
            Spend(payload.Length + MessageOverhead, tally);
            exchange = new(time.GetTimestamp(), IsAnswered: false);
            await client.PublishAsync($"fieldqc/{settings.Crew}/{topic}", payload, isRetained: !isAlert, cancel);
            exchange = new(time.GetTimestamp(), IsAnswered: true);

            // Alerts still go when the day's budget stops all else, and that is no end of the trouble.
            if (!isAlert)
                Heard();
            return true;
        }
    }

    /// <summary>Null after the last.</summary>
    /// <param name="content">The line's name, a zero byte, and the zip.</param>
    private static byte[]? PieceOf(Parcel export, byte[] content, int index)
    {
        int end = Array.IndexOf(content, (byte)0);
        ReadOnlySpan<byte> zip = content.AsSpan(end + 1);
        int count = (zip.Length + ExportPiece.Bytes - 1) / ExportPiece.Bytes;
        string line = Encoding.UTF8.GetString(content, 0, end), hash = Convert.ToHexStringLower(SHA256.HashData(zip));
        return index < count ? new ExportPiece(line, export.Serial, hash, index, count).ToMessage(zip) : null;
    }

    private bool IsAffordable(int bytes, double share)
    {
        bool isSo = BytesToday + bytes <= share * settings.DailyMegabytes * 1e6;
        if (!isSo)
            Report($"today's {settings.DailyMegabytes:0.###} MB are used{(share < 1 ? ", but for a reserve for alerts" : "")}");
        return isSo;
    }

    private void Spend(int bytes, Tally progress)
    {
        tally = progress with { Day = Today, Bytes = BytesToday + bytes };
        try
        {
            outbox.Note("sent", tally, NoteJson.Default.Tally);
        }
        catch (IOException)
        {
            // Sending is what makes room in the outbox, and the office should hear of a full disk.
        }
    }

    private void Report(string trouble)
    {
        if (Trouble is null)
            troubledAt = time.GetTimestamp();
        Trouble = trouble;
        IsHeard = false;
        NoteOutage();
    }

    private void Heard()
    {
        Trouble = null;
        IsHeard = true;
        earlierOutage = TimeSpan.Zero;
        NoteOutage();
    }

    /// <summary>In whole minutes, which spares the disk.</summary>
    private void NoteOutage()
    {
        int minutes = (int)UnheardFor.TotalMinutes;
        if (minutes != tally.OutageMinutes)
            Spend(0, tally with { OutageMinutes = minutes });
    }

    /// <summary>The last message to the broker or its answer, on the present connection.</summary>
    private sealed record Exchange(long At, bool IsAnswered);

    /// <param name="Pieces">How many of that export the broker has.</param>
    internal sealed record Tally(int Day, long Bytes, long Export, int Pieces, int OutageMinutes = 0);
}
