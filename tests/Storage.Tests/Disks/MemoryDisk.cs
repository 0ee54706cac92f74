using Field.Storage.Disks;

namespace Field.Storage.Tests;

/// <summary>
/// A disk that knows what has been flushed. <see cref="AfterPowerCut"/> gives what a device might hold if the power went now:
/// each unflushed write is kept, dropped or torn sector by sector, and each unflushed name is kept or not, all independently.
/// </summary>
internal sealed class MemoryDisk : IDisk
{
    private const int Sector = 512;

    private readonly Lock gate = new();
    private readonly SortedDictionary<string, Node> names = new(StringComparer.Ordinal), flushedNames = new(StringComparer.Ordinal);
    private readonly HashSet<string> locks = [];

    public MemoryDisk() => names[Root] = flushedNames[Root] = new Node();

    public static string Root { get; } = Path.GetFullPath("/");

    /// <summary>Called with the path after every operation that changes the disk.</summary>
    public Action<string>? Changed { get; set; }

    /// <summary>Called with the operation and the path before each, so that it can throw.</summary>
    public Action<string, string>? Before { get; set; }

    public long? Capacity { get; set; }

    public IEnumerable<string> Paths => Locked(() => names.Keys.ToList());

    public byte[] this[string path]
    {
        get => Locked(() => names[path].Bytes.ToArray());
        set => Locked(() => names[path] = flushedNames[path] = new Node(value));
    }

    /// <summary>The next so many reads fail, of files whose names begin so. The bytes stay sound.</summary>
    public void FailReads(string name, int times) => Before = (operation, path) =>
    {
        bool isMeant = operation.StartsWith("read", StringComparison.Ordinal)
            && Path.GetFileName(path).StartsWith(name, StringComparison.Ordinal);
        if (isMeant && times-- > 0)
            throw new IOException("Input/output error");
    };

    public MemoryDisk AfterPowerCut(Random dice) => Locked(() =>
    {
        MemoryDisk after = new();
        foreach (string path in names.Keys.Union(flushedNames.Keys).Order(StringComparer.Ordinal))
        {
            Node? node = (dice.Next(2) == 0 ? names : flushedNames).GetValueOrDefault(path);
            if (node is not null && Path.GetDirectoryName(path) is { } parent && after.Exists(parent))
                after[path] = node.AfterPowerCut(dice);
        }
        return after;
    });

    /// <summary>What a killed process leaves: everything that it wrote, flushed or not, and no locks.</summary>
    public MemoryDisk AfterKill() => Locked(() =>
    {
        MemoryDisk after = new();
        Dictionary<Node, Node> copies = names.Values.Union(flushedNames.Values).ToDictionary(node => node, node => node.Copy());
        foreach ((string path, Node node) in names)
            after.names[path] = copies[node];
        foreach ((string path, Node node) in flushedNames)
            after.flushedNames[path] = copies[node];
        return after;
    });

    public bool Exists(string path) => Locked(() => names.ContainsKey(path));

    public void CreateFolder(string path) => Change("create", path, () => names.TryAdd(path, new Node()));

    public IDiskFile Open(string path, bool write)
    {
        if (write && !Exists(path))
            Change("create", path, () => names.Add(path, new Node()));
        return Locked(() => new File(this, path, names.GetValueOrDefault(path) ?? throw new FileNotFoundException(path)));
    }

    public void Move(string from, string to) => Change("move", to, () =>
    {
        names[to] = names[from];
        names.Remove(from);
    });

    public void Delete(string path) => Change("delete", path, () => names.Remove(path));

    public void FlushFolder(string path) => Change("flush", path, () =>
    {
        foreach (string gone in flushedNames.Keys.Where(name => Path.GetDirectoryName(name) == path).ToList())
            flushedNames.Remove(gone);
        foreach ((string name, Node node) in names.Where(name => Path.GetDirectoryName(name.Key) == path))
            flushedNames[name] = node;
    });

    public IDisposable? TryLock(string path) => Locked(() => locks.Add(path)) ? new Held(() => Locked(() => locks.Remove(path))) : null;

    public long? FreeBytes(string folder) => Locked(() => Capacity - names.Values.Sum(node => node.Bytes.Length));

    private T Locked<T>(Func<T> work)
    {
        lock (gate)
            return work();
    }

    private void Change(string operation, string path, Action work)
    {
        lock (gate)
        {
            Before?.Invoke(operation, path);
            work();
            Changed?.Invoke(path);
        }
    }

    private sealed class Held(Action release) : IDisposable
    {
        public void Dispose() => release();
    }

    [System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "A MemoryStream holds only memory.")]
    private sealed class Node
    {
        // A null is a change of length.
        private readonly List<(long Position, byte[]? Bytes)> unflushed = [];
        private readonly MemoryStream flushed = new();

        public Node(byte[]? content = null)
        {
            Bytes.Write(content);
            flushed.Write(content);
        }

        public MemoryStream Bytes { get; } = new();

        public void Change(long position, byte[]? bytes)
        {
            unflushed.Add((position, bytes));
            Apply(Bytes, position, bytes);
        }

        public void Flush()
        {
            unflushed.ForEach(change => Apply(flushed, change.Position, change.Bytes));
            unflushed.Clear();
        }

        public Node Copy()
        {
            Node copy = new(flushed.ToArray());
            unflushed.ForEach(change => copy.Change(change.Position, change.Bytes));
            return copy;
        }

        public byte[] AfterPowerCut(Random dice)
        {
            MemoryStream device = new();
            flushed.WriteTo(device);
            foreach ((long position, byte[]? bytes) in unflushed)
            {
                int fate = dice.Next(5);
                if (fate == 1 && bytes is not null)
                    Apply(device, position, bytes[..dice.Next(bytes.Length + 1)]);
                else if (fate != 0)
                    Apply(device, position, fate == 2 && bytes is not null ? Tear(bytes, dice) : bytes);
            }
            return device.ToArray();
        }

        private static byte[] Tear(byte[] bytes, Random dice)
        {
            byte[] torn = [.. bytes];
            for (int at = 0; at < torn.Length; at += Sector)
            {
                Span<byte> sector = torn.AsSpan(at, Math.Min(Sector, torn.Length - at));
                if (dice.Next(4) is var fate && fate == 0)
                    sector.Clear();
                else if (fate == 1)
                    dice.NextBytes(sector);
            }
            return torn;
        }

        private static void Apply(MemoryStream stream, long position, byte[]? bytes)
        {
            if (bytes is null)
                stream.SetLength(position);
            stream.Position = position;
            stream.Write(bytes);
        }
    }

    private sealed class File(MemoryDisk disk, string path, Node node) : IDiskFile
    {
        public long Length
        {
            get => disk.Locked(() => node.Bytes.Length);
            set => disk.Change("truncate", path, () => node.Change(value, null));
        }

        public bool Read(long position, Span<byte> bytes)
        {
            lock (disk.gate)
            {
                disk.Before?.Invoke($"read {position} {bytes.Length}", path);
                if (position + bytes.Length > node.Bytes.Length)
                    return false;
                node.Bytes.GetBuffer().AsSpan((int)position, bytes.Length).CopyTo(bytes);
                return true;
            }
        }

        public void Write(long position, ReadOnlySpan<byte> bytes)
        {
            // As on a real disk, a write that does not fit leaves the part that did.
            long room = Math.Max(disk.FreeBytes(path) ?? int.MaxValue, 0) + Math.Max(Length - position, 0);
            byte[] part = bytes[..(int)Math.Min(bytes.Length, room)].ToArray();
            disk.Change("write", path, () => node.Change(position, part));
            if (part.Length < bytes.Length)
                throw new IOException("No space left on device");
        }

        public void Flush() => disk.Change("flush", path, node.Flush);

        public void Dispose()
        {
        }
    }
}
