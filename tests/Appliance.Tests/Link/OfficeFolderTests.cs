using System.IO.Compression;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Appliance.Collecting;
using Field.Appliance.Link;
using Field.Appliance.Tests.Commands;

namespace Field.Appliance.Tests.Link;

public sealed class OfficeFolderTests : IDisposable
{
    private const string Export = "fieldqc/c/export/a/0";

    private readonly JobScratch scratch = new();

    private OfficeFolder Folder => new(scratch["office"]);

    private string[] Files => Directory.GetFiles(scratch[""], "*", SearchOption.AllDirectories);

    [Fact]
    public void Pieces_in_any_order_make_one_export_and_repeats_change_nothing()
    {
        byte[] report = new byte[40_000];
        new Random(1).NextBytes(report);
        byte[][] pieces = Pieces("L 1", 5, Zip("report.html", report));
        Assert.Equal(["c", "c", null, "c", null], ((int[])[2, 0, 0, 1, 1]).Select(index => Folder.Take(Export, pieces[index])).ToList());
        Assert.Null(Folder.Take(Export, Pieces("L 1", 4, Zip("report.html", [1]))[0]));
        Assert.Equal(
            report, File.ReadAllBytes(Assert.Single(Files, file => file.EndsWith("/export-5/report.html", StringComparison.Ordinal))));
        Assert.Equal(2, Files.Length);

        string?[] taken =
            [.. ((int[])[8, 8, 7, 9]).Select(serial => Folder.Take("fieldqc/c/alerts", Json(new { id = 1, line = "L", serial })))];
        Assert.Equal(["c", null, null, "c"], taken.AsEnumerable());
    }

    [Fact]
    public void What_is_damaged_too_large_or_badly_named_is_refused_and_leaves_no_file()
    {
        byte[] sound = Zip("report.html", [1, 2, 3]), damaged = Pieces("L", 1, sound)[0];
        damaged[^10] ^= 1;
        (string Topic, byte[] Payload, string Cause)[] messages =
        [
            (Export, damaged, "damaged"),
            (Export, new ExportPiece("L", 1, "00", 0, 1).ToMessage(sound), "do not add up"),
            (Export, new ExportPiece("L", 1, "00", 0, 5000).ToMessage(sound), "out of range"),
            (Export, Pieces("L", 1, Zip("../report.html", [1]))[0], "plain names"),
            (Export, Pieces("L", 1, Zip("report.html", [1], listed: [2]))[0], "not as its manifest says"),
            (Export, Pieces("L", 1, [1, 2, 3])[0], "it is refused"),
            ("fieldqc/../status", Json(new { shots = 1 }), "not a crew's name"),
            ("fieldqc/c/status", Json(new { shots = "many" }), "not the JSON"),
            ("fieldqc/c/alerts", "[1]"u8.ToArray(), "not the JSON"),
            ("fieldqc/c/alerts", Json(new { id = 1, message = new string('x', 200_000) }), "at most 128 KiB"),
        ];
        Assert.All(messages, one =>
            Assert.Contains(one.Cause, Assert.Throws<BadInputException>(() => Folder.Take(one.Topic, one.Payload)).Message));
        byte[][] swollen = Pieces("L", 1, Zip("report.html", new byte[65 << 20]));
        Assert.Contains(
            "unpacks to more", Assert.Throws<BadInputException>(() => swollen.Select(one => Folder.Take(Export, one)).ToList()).Message);
        Assert.Empty(Files);
    }

    [Fact]
    public void Names_stay_inside_the_folder_and_stay_text_on_the_page()
    {
        const string Markup = "\"><script>alert(1)</script>";
        string[] lines = ["../../out", "..", "a/b", "a_b", "NUL", Markup];
        Array.ForEach(lines, line => Folder.Take(Export, Pieces(line, 1, Zip("report.html", [1]))[0]));
        Assert.Equal(lines.Length, Directory.GetDirectories(scratch["office/c"]).Length);
        Assert.All(Files, file => Assert.Matches(@"/office/c/[\w-]+/export-1/\w+\.\w+$", file));

        var unseen = new { state = "returned", severity = Markup, message = $"Misfire {Markup}" };
        Folder.Take("fieldqc/c/status", Json(new { line = Markup, shots = 7, openAlerts = new[] { unseen } }));
        new CrewsPage(scratch["office"]).Write(["c"]);
        string[] pages = [File.ReadAllText(scratch["office/index.html"]), File.ReadAllText(scratch["office/c/index.html"])];
        Assert.All(pages, page => Assert.Contains("&quot;&gt;&lt;script&gt;", page));
        Assert.All(pages, page => Assert.DoesNotContain("<script", page));
        Assert.Contains("Misfire ", pages[1]);
    }

    [Fact]
    public void The_pages_show_every_live_alarm_first_and_no_other_lines_report_as_this_ones()
    {
        IEnumerable<object> Alerts(int count, string severity, string state) =>
            Enumerable.Range(0, count).Select(_ => new { severity, state, message = $"({severity} {state})" });
        object[] openAlerts = [.. Alerts(2, "alarm", "returned"), .. Alerts(5, "notice", "raised"), .. Alerts(6, "alarm", "acknowledged")];
        Folder.Take("fieldqc/c/status", Json(new { line = "L 2", shots = 7, openAlerts }));
        Folder.Take("fieldqc/a/status", Json(new { line = "L", openAlerts = Alerts(1, "alarm", "returned") }));
        Folder.Take(Export, Pieces("L1", 9, Zip("report.html", [1]))[0]);
        (string All, string Crew) Pages()
        {
            new CrewsPage(scratch["office"]).Write(["a", "c"]);
            return (File.ReadAllText(scratch["office/index.html"]), File.ReadAllText(scratch["office/c/index.html"]));
        }
        static string[] Found(string page, string pattern) => [.. Regex.Matches(page, pattern).Select(match => match.Groups[1].Value)];

        (string all, string crew) = Pages();
        Assert.Equal(Enumerable.Repeat("alarm acknowledged", 6), Found(all, @"\((\w+ \w+)\)"));
        Assert.Equal(["c", "a"], Found(all, @"(\w+)/index.html").Distinct());
        Assert.Contains("5 more, with no alarm among them; 2 ended", all);
        Assert.Equal(["acknowledged", "not acknowledged", "ended"], Found(crew, "</b> <i>(.*?)</i>").Distinct());
        Assert.DoesNotContain("report.html", all);

        // An earlier line that was opened again has the later export.
        Folder.Take(Export, Pieces("L 2", 8, Zip("report.html", [2]))[0]);
        (all, crew) = Pages();
        Assert.Equal([2], File.ReadAllBytes(scratch[$"office/{Assert.Single(Found(all, "href=\"([^\"]*report.html)"))}"]));
        Assert.Equal([2, 1], Found(crew, "href=\"([^\"]*report.html)").SelectMany(link => File.ReadAllBytes(scratch[$"office/c/{link}"])));
    }

    public void Dispose() => scratch.Dispose();

    private static byte[] Json(object value) => JsonSerializer.SerializeToUtf8Bytes(value);

    private static string Hash(byte[] content) => Convert.ToHexStringLower(SHA256.HashData(content));

    private static byte[][] Pieces(string line, long serial, byte[] zip)
    {
        int count = (zip.Length + ExportPiece.Bytes - 1) / ExportPiece.Bytes;
        return [.. Enumerable.Range(0, count).Select(index => new ExportPiece(line, serial, Hash(zip), index, count).ToMessage(zip))];
    }

    private static byte[] Zip(string name, byte[] content, byte[]? listed = null)
    {
        using MemoryStream bytes = new();
        using (ZipArchive zip = new(bytes, ZipArchiveMode.Create))
        {
            byte[] manifest = Json(new { kind = "fieldqc export", files = new[] { new { name, sha256 = Hash(listed ?? content) } } });
            foreach ((string entry, byte[] inside) in new[] { (name, content), ("manifest.json", manifest) })
            {
                using Stream stream = zip.CreateEntry(entry).Open();
                stream.Write(inside);
            }
        }
        return bytes.ToArray();
    }
}
