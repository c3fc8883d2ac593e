import flatmo


def test_positions_in_a_string_count_bytes_as_the_c_functions_do():
    model = flatmo.loads("""model M
      function length input String s; output Integer n; external "C" n = ModelicaStrings_length(s); end length;
      function part input String s; input Integer a; input Integer b; output String t;
        external "C" t = ModelicaStrings_substring(s, a, b); end part;
      constant String s = "größe.txt";
      parameter String stem = part(s, 1, length(s) - 4) annotation(Evaluate = true);
    end M;""")
    assert model["stem"].binding.value == "größe"
