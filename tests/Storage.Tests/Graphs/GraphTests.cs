using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Storage.Graphs;

namespace Field.Storage.Tests.Graphs;

public sealed class GraphTests
{
    private static readonly Site Peg = new() { Position = new(1, -0.0), Station = new("L1", 1001.5), Elevation = float.NaN };

    [Fact]
    public void Values_and_collections_come_back_as_they_were()
    {
        Values saved = new()
        {
            Numbers = (1.5, null, DayOfWeek.Friday, new Point(2, 3)),
            Sites = [Peg, null],
            ByName = new() { [Peg.Station!.Value] = [3, 1], [new("", 2)] = [] },
            Sorted = new() { [2] = "é\n", [1] = "" },
            Frozen = ImmutableSortedDictionary<int, Site>.Empty.Add(4, Peg),
            Set = ["b", "a"],
            Queue = new([3.0, 1.0]),
            Listed = ImmutableList.Create(Peg),
            Scratch = [1],
        };

        Values read = Copy(saved, new Values());

        Assert.Equal(saved.Numbers, read.Numbers);
        Assert.Equal(saved.Sites, read.Sites);
        Assert.Equal([3, 1], read.ByName![new("L1", 1001.5)]);
        Assert.Equal(saved.Sorted, read.Sorted);
        Assert.Equal(Peg, read.Frozen![4]);
        Assert.True(read.Set!.SetEquals(["a", "b"]));
        Assert.Equal([3.0, 1.0], read.Queue);
        Assert.Equal([Peg], Assert.IsType<ImmutableList<Site>>(read.Listed));
        Assert.Null(read.Scratch);
    }

    [Fact]
    public void What_was_shared_is_shared_in_a_ring_of_any_length()
    {
        Node first = new(), last = first;
        for (int i = 0; i < 100_000; i++)
            last = last.Next = new Node { Other = Node.None };
        (last.Next, first.Other) = (first, last);

        Node read = Copy(first, new Node());

        Assert.Same(read, ((Node)read.Other!).Next);
        Assert.NotSame(last, read.Other);
    }

    [Fact]
    public void Constants_and_surroundings_are_the_readers_own()
    {
        (Action before, Action after) = (() => { }, () => Assert.Fail());
        using MemoryStream bytes = new();
        GraphWriter.Write(new BinaryWriter(bytes), new Node { Next = Node.None, Other = before }, before);
        Node read = new();
        GraphReader.Read(new BinaryReader(new MemoryStream(bytes.ToArray())), read, after);

        Assert.Same(Node.None, read.Next);
        Assert.Same(after, read.Other);
    }

    [Fact]
    public void What_would_not_come_back_whole_is_refused()
    {
        object[] unfit =
            [new Action(() => { }), new HashSet<string>(StringComparer.OrdinalIgnoreCase), new Stack<int>([1, 2]), new MemoryStream(), 1];
        Assert.All(unfit, other => Assert.Throws<NotSupportedException>(() => Copy(new Node { Other = other }, new Node())));
    }

    /// <summary>Whatever a line may come to hold, and not only what the other tests' lines do.</summary>
    [Theory]
    [InlineData(typeof(LineEngine), "CoverageTracker.<readHeaders>P")]
    [InlineData(typeof(ImagerState))]
    public void Saved_state_has_no_field_that_cannot_be_saved(Type root, params string[] surroundings)
    {
        List<(TypeShape Shape, string Field)> found = SavedTypes.Under(root, typeof(Stages));
        static bool IsUnfit(TypeShape shape) => shape.Form == Form.Foreign && !shape.Type.IsInterface && shape.Type != typeof(object);

        Assert.Equal(surroundings, found.Where(each => IsUnfit(each.Shape)).Select(each => each.Field));
        Assert.InRange(found.Count, 100, 1000);
    }

    private static T Copy<T>(T saved, T into) where T : class
    {
        using MemoryStream bytes = new();
        GraphWriter.Write(new BinaryWriter(bytes), saved);
        bytes.Position = 0;
        GraphReader.Read(new BinaryReader(bytes), into);
        Assert.Equal(bytes.Length, bytes.Position);
        return into;
    }

    private sealed class Node
    {
        public static Node None { get; } = new();

        public Node? Next { get; set; }

        public object? Other { get; set; }
    }

    private sealed class Values
    {
        public (double, int?, DayOfWeek, Point?) Numbers { get; init; }

        public Site?[]? Sites { get; init; }

        public Dictionary<Station, List<int>>? ByName { get; init; }

        public SortedDictionary<int, string>? Sorted { get; init; }

        public ImmutableSortedDictionary<int, Site>? Frozen { get; init; }

        public ImmutableHashSet<string>? Set { get; init; }

        public Queue<double>? Queue { get; init; }

        public IReadOnlyList<Site>? Listed { get; init; }

        [field: Transient]
        public int[]? Scratch { get; init; }
    }
}
