using System.Collections.Concurrent;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Field.Acquisition;
using Field.Storage.Disks;

namespace Field.Appliance.Link;

/// <summary>In the order in which they are sent.</summary>
internal enum ParcelKind { Alert, Export }

/// <param name="Key">A newer parcel with the same one takes its place. Letters and digits only.</param>
internal sealed record Parcel(ParcelKind Kind, long Serial, string Key, long Bytes)
{
    public string FileName => $"{Kind}-{Serial}-{Key}-{Bytes}";
}

/// <summary>
/// What must reach the broker, a file each, and the link's small notes beside them. All of it survives a power cut. Any thread may
/// call it.
/// </summary>
internal sealed class Outbox : IDisposable
{
    private readonly IDisk disk;
    private readonly string folder;
    private readonly TimeProvider time;
    private readonly IDisposable held;
    private readonly ConcurrentDictionary<string, byte[]?> notes;
    private readonly Lock gate = new();
    private ImmutableList<Parcel> waiting;
    private long serial;

    public Outbox(IDisk disk, string folder, TimeProvider time)
    {
        this.disk = disk;
        this.folder = folder;
        this.time = time;
        disk.CreateFolder(folder);
        disk.FlushFolder(Path.GetDirectoryName(folder)!);
        held = disk.TryLock(Path.Combine(folder, "lock")) ?? throw new BadInputException(folder, "another fieldqc sends for this crew");
        try
        {
            waiting = [.. Directory.GetFiles(folder).Select(Describe).OfType<Parcel>().OrderBy(parcel => parcel.Serial)];
            notes = new(Directory.GetFiles(folder, "*.json").ToDictionary(
                path => Path.GetFileNameWithoutExtension(path), path => disk.ReadSmall(path, Array.MaxLength)));
        }
        catch
        {
            // A note that cannot be read is not a missing one. The link opens the outbox again.
            held.Dispose();
            throw;
        }
        serial = Recall("serial", NoteJson.Default.Int64);
    }

    /// <summary>Oldest first.</summary>
    public ImmutableList<Parcel> Waiting => waiting;

    /// <summary>An export of which pieces have gone. It is not replaced, or on a slow link none might ever arrive whole.</summary>
    public long Begun { get; set; }

    /// <summary>It rises whatever the clock does, and starts from the clock so that it also rises after the outbox is lost.</summary>
    public long NextSerial()
    {
        lock (gate)
        {
            serial = Math.Max(serial + 1, time.GetUtcNow().ToUnixTimeMilliseconds());
            Note("serial", serial, NoteJson.Default.Int64);
            return serial;
        }
    }

    public void Put(ParcelKind kind, long number, string key, byte[] content)
    {
        Parcel parcel = new(kind, number, key, content.Length);
        SummedFile.Save(disk, Path.Combine(folder, parcel.FileName), "FQOB"u8, stream => stream.Write(content));
        ImmutableInterlocked.Update(ref waiting, list => list.Add(parcel));
        waiting.FindAll(older => (older.Kind, older.Key) == (kind, key) && older.Serial < number && older.Serial != Begun).ForEach(Remove);
    }

    /// <summary>Null where it is damaged or has been replaced.</summary>
    /// <exception cref="IOException">It cannot be read. It stays on the disk for the next start, and holds up no other.</exception>
    public byte[]? Read(Parcel parcel)
    {
        try
        {
            return SummedFile.Load(disk, Path.Combine(folder, parcel.FileName), "FQOB"u8);
        }
        catch (IOException)
        {
            ImmutableInterlocked.Update(ref waiting, list => list.Remove(parcel));
            throw;
        }
    }

    /// <summary>If a power cut undoes this, the parcel is sent twice, which changes nothing at the office.</summary>
    public void Remove(Parcel parcel)
    {
        disk.Delete(Path.Combine(folder, parcel.FileName));
        ImmutableInterlocked.Update(ref waiting, list => list.Remove(parcel));
    }

    public void Note<T>(string name, T value, JsonTypeInfo<T> layout)
    {
        byte[] note = JsonSerializer.SerializeToUtf8Bytes(value, layout);
        disk.Replace(Path.Combine(folder, $"{name}.json"), file => file.Write(0, note));
        notes[name] = note;
    }

    /// <summary>The default where the note is missing or damaged, which at worst sends things again.</summary>
    public T? Recall<T>(string name, JsonTypeInfo<T> layout)
    {
        try
        {
            return notes.GetValueOrDefault(name) is { } note ? JsonSerializer.Deserialize(note, layout) : default;
        }
        catch (JsonException)
        {
            return default;
        }
    }

    public void Dispose() => held.Dispose();

    private static Parcel? Describe(string path) =>
        Path.GetFileName(path).Split('-') is [var kind, var number, var key, var bytes] && Enum.TryParse(kind, out ParcelKind known)
        && long.TryParse(number, CultureInfo.InvariantCulture, out long serial)
        && long.TryParse(bytes, CultureInfo.InvariantCulture, out long length)
            ? new Parcel(known, serial, key, length)
            : null;
}
