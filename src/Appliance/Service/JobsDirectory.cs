using System.Text;
using Field.Acquisition;
using Field.Storage;
using Field.Storage.Disks;

namespace Field.Appliance.Service;

/// <summary>
/// The folder of a box's lines, with what the box must remember beside them. Finished lines may be moved away at any time.
/// A line's name cannot begin with a dot, so the names of these files are never taken.
/// </summary>
internal sealed class JobsDirectory(IDisk disk, string folder)
{
    private const string FirstLine = "line-1", CurrentName = ".current-line", SettingsName = ".last-good.toml";

    public string LastGoodPath => Path.Combine(folder, SettingsName);

    /// <summary>The settings that the box last came up with. While they cannot be read, it stands by and tries again.</summary>
    public byte[]? LastGoodSettings => Read(SettingsName);

    /// <summary>The line that the box was on; failing that the one last written to; failing that a first one.</summary>
    /// <exception cref="IOException">The note cannot be read now. A guess could put shots into a finished line.</exception>
    public string CurrentLine()
    {
        byte[]? name = disk.ReadSmall(Path.Combine(folder, CurrentName));
        if (name is not null && Encoding.UTF8.GetString(name).Trim() is { Length: > 0 } text && !text.Contains('\0'))
        {
            // If that line is gone it is begun afresh, since its shots must not fall to an earlier one.
            return Path.Combine(folder, Path.GetFileName(text));
        }
        return (Directory.Exists(folder) ? Directory.GetDirectories(folder) : [])
            .Where(job => JobFolder.IsJob(disk, job))
            .MaxBy(job => File.GetLastWriteTimeUtc(Path.Combine(job, "journal"))) ?? Path.Combine(folder, FirstLine);
    }

    /// <summary>False where the disk cannot take it now.</summary>
    public bool KeepCurrentLine(string job) => Keep(CurrentName, Encoding.UTF8.GetBytes($"{Path.GetFileName(job)}\n"));

    public bool KeepSettings(byte[] content) => Keep(SettingsName, content);

    private byte[]? Read(string name)
    {
        try
        {
            return disk.ReadSmall(Path.Combine(folder, name));
        }
        catch (Exception unread) when (unread.IsFileFault)
        {
            return null;
        }
    }

    private bool Keep(string name, byte[] content)
    {
        try
        {
            if (Read(name) is not { } kept || !kept.AsSpan().SequenceEqual(content))
                disk.Replace(Path.Combine(folder, name), file => file.Write(0, content));
            return true;
        }
        catch (Exception full) when (full.IsFileFault)
        {
            return false;
        }
    }
}
