using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace Field.Acquisition.Files;

/// <summary>What the file system says of one name. Length and time are those of what a link leads to.</summary>
internal readonly record struct FileEntry(string Path, bool IsFolder, bool IsLink, long Length, long ModifiedTicks);

/// <summary>
/// A Linux name is any bytes, and an old recorder's FTP client sends them in its own code page. .NET turns each byte that is not UTF-8 into
/// one and the same character, and then cannot open the file. Here such a name is read as Windows-1252, which has a character for every
/// byte, and carries an invisible mark by which it is turned back into its bytes.
/// </summary>
internal static class RawNames
{
    private const string Mark = "\u2060", Lost = "\uFFFD";

    // From linux/fcntl.h, linux/stat.h and errno-base.h. The layouts of statx and dirent64 are the same on every architecture.
    private const int CurrentFolder = -100, NoFollow = 0x100, BasicFields = 0x7FF, StatxBytes = 0x100;
    private const int ModeAt = 0x1C, SizeAt = 0x28, ModifiedAt = 0x70, NameAt = 19;
    private const int KindMask = 0xF000, FolderKind = 0x4000, LinkKind = 0xA000;
    private const int NoSuchFile = 2, Denied = 13, NotAFolder = 20;

    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>A path as the system knows it, ended by a zero.</summary>
    public static byte[] Bytes(string path)
    {
        if (!path.AsSpan().ContainsAny(Mark + Lost))
            return Encoding.UTF8.GetBytes(path + '\0');
        string folder = Path.GetDirectoryName(path) ?? "", name = Path.GetFileName(path);
        byte[] above = folder.Length == 0 ? [] : [.. Bytes(folder)[..^1], (byte)'/'];
        if (name.Contains(Lost, StringComparison.Ordinal))
            name = Recover(folder.Length == 0 ? "." : folder, name);
        byte[] plain = [.. above, .. Encoding.UTF8.GetBytes(name), 0];
        return name.Contains(Mark, StringComparison.Ordinal)
            && Statx(CurrentFolder, plain, NoFollow, BasicFields, new byte[StatxBytes]) != 0
            ? [.. above, .. Windows1252.GetBytes(name.Replace(Mark, "", StringComparison.Ordinal)), 0]
            : plain;
    }

    /// <summary>Null where there is no such file, or it cannot be reached.</summary>
    public static FileEntry? Describe(string path)
    {
        if (!OperatingSystem.IsLinux())
        {
            FileInfo file = new(path);
            return Directory.Exists(path) ? new FileEntry(path, true, file.LinkTarget is not null, 0, 0)
                : file.Exists ? new FileEntry(path, false, file.LinkTarget is not null, file.Length, file.LastWriteTimeUtc.Ticks)
                : null;
        }
        byte[] name = Bytes(path), status = new byte[StatxBytes];
        int Kind() => BitConverter.ToUInt16(status, ModeAt) & KindMask;
        if (path.Contains('\0', StringComparison.Ordinal) || Statx(CurrentFolder, name, NoFollow, BasicFields, status) != 0)
            return null;
        bool isLink = Kind() == LinkKind;
        if (isLink && Statx(CurrentFolder, name, 0, BasicFields, status) != 0)
            return new FileEntry(path, false, true, 0, 0);
        long ticks = DateTime.UnixEpoch.Ticks + (BitConverter.ToInt64(status, ModifiedAt) * TimeSpan.TicksPerSecond)
            + (BitConverter.ToUInt32(status, ModifiedAt + 8) / 100);
        return new FileEntry(path, Kind() == FolderKind, isLink, BitConverter.ToInt64(status, SizeAt), ticks);
    }

    public static bool IsFolder(string path) => Describe(path) is { IsFolder: true };

    /// <summary>What a folder holds, without what vanishes meanwhile.</summary>
    public static IEnumerable<FileEntry> List(string folder) =>
        Names(folder).Select(name => Describe(Path.Join(folder, name))).OfType<FileEntry>();

    private static List<string> Names(string folder)
    {
        if (!OperatingSystem.IsLinux())
            return [.. Directory.EnumerateFileSystemEntries(folder).Select(path => Path.GetFileName(path))];
        nint open = OpenFolder(Bytes(folder));
        if (open == 0)
            throw Failure();
        try
        {
            List<string> names = [];
            while (ReadFolder(open) is not 0 and var entry)
            {
                List<byte> bytes = [];
                while (Marshal.ReadByte(entry, NameAt + bytes.Count) is not 0 and var next)
                    bytes.Add(next);
                if (bytes is not ([(byte)'.'] or [(byte)'.', (byte)'.']))
                    names.Add(Text(CollectionsMarshal.AsSpan(bytes)));
            }
            return Marshal.GetLastPInvokeError() == 0 ? names : throw Failure();
        }
        finally
        {
            _ = CloseFolder(open);
        }

        static Exception Failure() => Marshal.GetLastPInvokeError() switch
        {
            NoSuchFile or NotAFolder => new DirectoryNotFoundException(Marshal.GetLastPInvokeErrorMessage()),
            Denied => new UnauthorizedAccessException(Marshal.GetLastPInvokeErrorMessage()),
            _ => new IOException(Marshal.GetLastPInvokeErrorMessage()),
        };
    }

    /// <summary>The mark follows the first odd character, so that the name keeps its order among others and its extension.</summary>
    private static string Text(ReadOnlySpan<byte> name) => Utf8.IsValid(name) ? Encoding.UTF8.GetString(name)
        : Windows1252.GetString(name).Insert(name.IndexOfAnyExceptInRange((byte)0, (byte)127) + 1, Mark);

    /// <summary>
    /// A name from the command line has lost its odd bytes already. It is the one name in its folder that has the others.
    /// </summary>
    private static string Recover(string folder, string name)
    {
        try
        {
            List<string> alike = Names(folder)
                .FindAll(other => !Ascii.IsValid(other) && other.Where(char.IsAscii).SequenceEqual(name.Where(char.IsAscii)));
            return alike is [var only] ? only : name;
        }
        catch (Exception absent) when (absent.IsFileFault)
        {
            return name;
        }
    }

    [DllImport("libc", EntryPoint = "statx")]
    private static extern int Statx(int folder, byte[] path, int flags, int fields, byte[] status);

    [DllImport("libc", EntryPoint = "opendir", SetLastError = true)]
    private static extern nint OpenFolder(byte[] path);

    [DllImport("libc", EntryPoint = "readdir64", SetLastError = true)]
    private static extern nint ReadFolder(nint folder);

    [DllImport("libc", EntryPoint = "closedir")]
    private static extern int CloseFolder(nint folder);
}
